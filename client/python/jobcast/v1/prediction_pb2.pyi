from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class LastJob(_message.Message):
    __slots__ = ["gap_s", "runtime_s", "size", "time"]
    GAP_S_FIELD_NUMBER: _ClassVar[int]
    RUNTIME_S_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    gap_s: int
    runtime_s: int
    size: int
    time: int
    def __init__(self, size: _Optional[int] = ..., runtime_s: _Optional[int] = ..., gap_s: _Optional[int] = ..., time: _Optional[int] = ...) -> None: ...

class LikelyJob(_message.Message):
    __slots__ = ["probability", "runtime_class", "size_class"]
    PROBABILITY_FIELD_NUMBER: _ClassVar[int]
    RUNTIME_CLASS_FIELD_NUMBER: _ClassVar[int]
    SIZE_CLASS_FIELD_NUMBER: _ClassVar[int]
    probability: float
    runtime_class: int
    size_class: int
    def __init__(self, size_class: _Optional[int] = ..., runtime_class: _Optional[int] = ..., probability: _Optional[float] = ...) -> None: ...

class NextJob(_message.Message):
    __slots__ = ["gap", "runtime", "size"]
    GAP_FIELD_NUMBER: _ClassVar[int]
    RUNTIME_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    gap: _containers.RepeatedScalarFieldContainer[float]
    runtime: _containers.RepeatedScalarFieldContainer[float]
    size: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, size: _Optional[_Iterable[float]] = ..., runtime: _Optional[_Iterable[float]] = ..., gap: _Optional[_Iterable[float]] = ...) -> None: ...
