from jobcast.v1 import closed_loop_pb2 as _closed_loop_pb2
from jobcast.v1 import stream_pb2 as _stream_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GenerateRequest(_message.Message):
    __slots__ = ["batch_size", "model", "options", "resume_token"]
    BATCH_SIZE_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    RESUME_TOKEN_FIELD_NUMBER: _ClassVar[int]
    batch_size: int
    model: str
    options: _stream_pb2.StreamOptions
    resume_token: bytes
    def __init__(self, model: _Optional[str] = ..., options: _Optional[_Union[_stream_pb2.StreamOptions, _Mapping]] = ..., resume_token: _Optional[bytes] = ..., batch_size: _Optional[int] = ...) -> None: ...

class GenerateResponse(_message.Message):
    __slots__ = ["header", "jobs", "resume_token"]
    HEADER_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    RESUME_TOKEN_FIELD_NUMBER: _ClassVar[int]
    header: StreamHeader
    jobs: _stream_pb2.JobBatch
    resume_token: bytes
    def __init__(self, header: _Optional[_Union[StreamHeader, _Mapping]] = ..., jobs: _Optional[_Union[_stream_pb2.JobBatch, _Mapping]] = ..., resume_token: _Optional[bytes] = ...) -> None: ...

class LoopHeader(_message.Message):
    __slots__ = ["digest", "model", "options", "procs", "qos_names", "queue_names", "time_zone"]
    DIGEST_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    PROCS_FIELD_NUMBER: _ClassVar[int]
    QOS_NAMES_FIELD_NUMBER: _ClassVar[int]
    QUEUE_NAMES_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    digest: str
    model: str
    options: _closed_loop_pb2.LoopOptions
    procs: int
    qos_names: _containers.RepeatedScalarFieldContainer[str]
    queue_names: _containers.RepeatedScalarFieldContainer[str]
    time_zone: str
    def __init__(self, model: _Optional[str] = ..., digest: _Optional[str] = ..., options: _Optional[_Union[_closed_loop_pb2.LoopOptions, _Mapping]] = ..., procs: _Optional[int] = ..., time_zone: _Optional[str] = ..., queue_names: _Optional[_Iterable[str]] = ..., qos_names: _Optional[_Iterable[str]] = ...) -> None: ...

class ReactRequest(_message.Message):
    __slots__ = ["model", "options", "resume_token", "step", "token_continues"]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    RESUME_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    TOKEN_CONTINUES_FIELD_NUMBER: _ClassVar[int]
    model: str
    options: _closed_loop_pb2.LoopOptions
    resume_token: bytes
    step: _closed_loop_pb2.LoopStep
    token_continues: bool
    def __init__(self, model: _Optional[str] = ..., options: _Optional[_Union[_closed_loop_pb2.LoopOptions, _Mapping]] = ..., resume_token: _Optional[bytes] = ..., step: _Optional[_Union[_closed_loop_pb2.LoopStep, _Mapping]] = ..., token_continues: bool = ...) -> None: ...

class ReactResponse(_message.Message):
    __slots__ = ["answer", "header", "refusal", "resume_token"]
    class Refusal(_message.Message):
        __slots__ = ["code", "message"]
        CODE_FIELD_NUMBER: _ClassVar[int]
        MESSAGE_FIELD_NUMBER: _ClassVar[int]
        code: int
        message: str
        def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ...) -> None: ...
    ANSWER_FIELD_NUMBER: _ClassVar[int]
    HEADER_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    RESUME_TOKEN_FIELD_NUMBER: _ClassVar[int]
    answer: _closed_loop_pb2.LoopAnswer
    header: LoopHeader
    refusal: ReactResponse.Refusal
    resume_token: bytes
    def __init__(self, header: _Optional[_Union[LoopHeader, _Mapping]] = ..., answer: _Optional[_Union[_closed_loop_pb2.LoopAnswer, _Mapping]] = ..., refusal: _Optional[_Union[ReactResponse.Refusal, _Mapping]] = ..., resume_token: _Optional[bytes] = ...) -> None: ...

class StreamHeader(_message.Message):
    __slots__ = ["digest", "model", "options", "qos_names", "queue_names", "time_zone", "warnings"]
    DIGEST_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    QOS_NAMES_FIELD_NUMBER: _ClassVar[int]
    QUEUE_NAMES_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    digest: str
    model: str
    options: _stream_pb2.StreamOptions
    qos_names: _containers.RepeatedScalarFieldContainer[str]
    queue_names: _containers.RepeatedScalarFieldContainer[str]
    time_zone: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, model: _Optional[str] = ..., digest: _Optional[str] = ..., options: _Optional[_Union[_stream_pb2.StreamOptions, _Mapping]] = ..., time_zone: _Optional[str] = ..., queue_names: _Optional[_Iterable[str]] = ..., qos_names: _Optional[_Iterable[str]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...
