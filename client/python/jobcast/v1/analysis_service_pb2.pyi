from jobcast.v1 import backtest_pb2 as _backtest_pb2
from jobcast.v1 import description_pb2 as _description_pb2
from jobcast.v1 import log_pb2 as _log_pb2
from jobcast.v1 import progress_pb2 as _progress_pb2
from jobcast.v1 import scorecard_pb2 as _scorecard_pb2
from jobcast.v1 import simulation_pb2 as _simulation_pb2
from jobcast.v1 import site_pb2 as _site_pb2
from jobcast.v1 import write_options_pb2 as _write_options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BacktestRequest(_message.Message):
    __slots__ = ["chunk", "spec"]
    class Spec(_message.Message):
        __slots__ = ["options", "read"]
        OPTIONS_FIELD_NUMBER: _ClassVar[int]
        READ_FIELD_NUMBER: _ClassVar[int]
        options: _backtest_pb2.BacktestOptions
        read: _log_pb2.ReadOptions
        def __init__(self, read: _Optional[_Union[_log_pb2.ReadOptions, _Mapping]] = ..., options: _Optional[_Union[_backtest_pb2.BacktestOptions, _Mapping]] = ...) -> None: ...
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    SPEC_FIELD_NUMBER: _ClassVar[int]
    chunk: _log_pb2.LogChunk
    spec: BacktestRequest.Spec
    def __init__(self, spec: _Optional[_Union[BacktestRequest.Spec, _Mapping]] = ..., chunk: _Optional[_Union[_log_pb2.LogChunk, _Mapping]] = ...) -> None: ...

class BacktestResponse(_message.Message):
    __slots__ = ["progress", "result"]
    class Result(_message.Message):
        __slots__ = ["backtest", "reading"]
        BACKTEST_FIELD_NUMBER: _ClassVar[int]
        READING_FIELD_NUMBER: _ClassVar[int]
        backtest: _backtest_pb2.BacktestResult
        reading: _log_pb2.ReadReport
        def __init__(self, reading: _Optional[_Union[_log_pb2.ReadReport, _Mapping]] = ..., backtest: _Optional[_Union[_backtest_pb2.BacktestResult, _Mapping]] = ...) -> None: ...
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: _progress_pb2.Progress
    result: BacktestResponse.Result
    def __init__(self, progress: _Optional[_Union[_progress_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[BacktestResponse.Result, _Mapping]] = ...) -> None: ...

class ConvertRequest(_message.Message):
    __slots__ = ["chunk", "spec"]
    class Spec(_message.Message):
        __slots__ = ["format", "list_names", "options", "read"]
        FORMAT_FIELD_NUMBER: _ClassVar[int]
        LIST_NAMES_FIELD_NUMBER: _ClassVar[int]
        OPTIONS_FIELD_NUMBER: _ClassVar[int]
        READ_FIELD_NUMBER: _ClassVar[int]
        format: str
        list_names: bool
        options: _write_options_pb2.WriteOptions
        read: _log_pb2.ReadOptions
        def __init__(self, read: _Optional[_Union[_log_pb2.ReadOptions, _Mapping]] = ..., format: _Optional[str] = ..., options: _Optional[_Union[_write_options_pb2.WriteOptions, _Mapping]] = ..., list_names: bool = ...) -> None: ...
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    SPEC_FIELD_NUMBER: _ClassVar[int]
    chunk: _log_pb2.LogChunk
    spec: ConvertRequest.Spec
    def __init__(self, spec: _Optional[_Union[ConvertRequest.Spec, _Mapping]] = ..., chunk: _Optional[_Union[_log_pb2.LogChunk, _Mapping]] = ...) -> None: ...

class ConvertResponse(_message.Message):
    __slots__ = ["data", "progress", "result"]
    class Result(_message.Message):
        __slots__ = ["account_names", "application_names", "reading", "user_names"]
        ACCOUNT_NAMES_FIELD_NUMBER: _ClassVar[int]
        APPLICATION_NAMES_FIELD_NUMBER: _ClassVar[int]
        READING_FIELD_NUMBER: _ClassVar[int]
        USER_NAMES_FIELD_NUMBER: _ClassVar[int]
        account_names: _containers.RepeatedScalarFieldContainer[str]
        application_names: _containers.RepeatedScalarFieldContainer[str]
        reading: _log_pb2.ReadReport
        user_names: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, reading: _Optional[_Union[_log_pb2.ReadReport, _Mapping]] = ..., user_names: _Optional[_Iterable[str]] = ..., account_names: _Optional[_Iterable[str]] = ..., application_names: _Optional[_Iterable[str]] = ...) -> None: ...
    DATA_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    progress: _progress_pb2.Progress
    result: ConvertResponse.Result
    def __init__(self, progress: _Optional[_Union[_progress_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[ConvertResponse.Result, _Mapping]] = ..., data: _Optional[bytes] = ...) -> None: ...

class DescribeRequest(_message.Message):
    __slots__ = ["chunk", "spec"]
    class Spec(_message.Message):
        __slots__ = ["options", "read"]
        OPTIONS_FIELD_NUMBER: _ClassVar[int]
        READ_FIELD_NUMBER: _ClassVar[int]
        options: _description_pb2.DescribeOptions
        read: _log_pb2.ReadOptions
        def __init__(self, read: _Optional[_Union[_log_pb2.ReadOptions, _Mapping]] = ..., options: _Optional[_Union[_description_pb2.DescribeOptions, _Mapping]] = ...) -> None: ...
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    SPEC_FIELD_NUMBER: _ClassVar[int]
    chunk: _log_pb2.LogChunk
    spec: DescribeRequest.Spec
    def __init__(self, spec: _Optional[_Union[DescribeRequest.Spec, _Mapping]] = ..., chunk: _Optional[_Union[_log_pb2.LogChunk, _Mapping]] = ...) -> None: ...

class DescribeResponse(_message.Message):
    __slots__ = ["progress", "result"]
    class Result(_message.Message):
        __slots__ = ["description", "reading"]
        DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
        READING_FIELD_NUMBER: _ClassVar[int]
        description: _description_pb2.Description
        reading: _log_pb2.ReadReport
        def __init__(self, reading: _Optional[_Union[_log_pb2.ReadReport, _Mapping]] = ..., description: _Optional[_Union[_description_pb2.Description, _Mapping]] = ...) -> None: ...
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: _progress_pb2.Progress
    result: DescribeResponse.Result
    def __init__(self, progress: _Optional[_Union[_progress_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[DescribeResponse.Result, _Mapping]] = ...) -> None: ...

class FitSiteRequest(_message.Message):
    __slots__ = ["chunk", "spec"]
    class Spec(_message.Message):
        __slots__ = ["options", "read"]
        OPTIONS_FIELD_NUMBER: _ClassVar[int]
        READ_FIELD_NUMBER: _ClassVar[int]
        options: _site_pb2.SiteFitOptions
        read: _log_pb2.ReadOptions
        def __init__(self, read: _Optional[_Union[_log_pb2.ReadOptions, _Mapping]] = ..., options: _Optional[_Union[_site_pb2.SiteFitOptions, _Mapping]] = ...) -> None: ...
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    SPEC_FIELD_NUMBER: _ClassVar[int]
    chunk: _log_pb2.LogChunk
    spec: FitSiteRequest.Spec
    def __init__(self, spec: _Optional[_Union[FitSiteRequest.Spec, _Mapping]] = ..., chunk: _Optional[_Union[_log_pb2.LogChunk, _Mapping]] = ...) -> None: ...

class FitSiteResponse(_message.Message):
    __slots__ = ["progress", "result"]
    class Result(_message.Message):
        __slots__ = ["fit", "reading", "summary", "text"]
        FIT_FIELD_NUMBER: _ClassVar[int]
        READING_FIELD_NUMBER: _ClassVar[int]
        SUMMARY_FIELD_NUMBER: _ClassVar[int]
        TEXT_FIELD_NUMBER: _ClassVar[int]
        fit: _site_pb2.SiteFit
        reading: _log_pb2.ReadReport
        summary: _site_pb2.SiteSummary
        text: str
        def __init__(self, reading: _Optional[_Union[_log_pb2.ReadReport, _Mapping]] = ..., text: _Optional[str] = ..., summary: _Optional[_Union[_site_pb2.SiteSummary, _Mapping]] = ..., fit: _Optional[_Union[_site_pb2.SiteFit, _Mapping]] = ...) -> None: ...
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: _progress_pb2.Progress
    result: FitSiteResponse.Result
    def __init__(self, progress: _Optional[_Union[_progress_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[FitSiteResponse.Result, _Mapping]] = ...) -> None: ...

class ImportSiteRequest(_message.Message):
    __slots__ = ["data", "file_name", "included_as", "last"]
    DATA_FIELD_NUMBER: _ClassVar[int]
    FILE_NAME_FIELD_NUMBER: _ClassVar[int]
    INCLUDED_AS_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    file_name: str
    included_as: str
    last: bool
    def __init__(self, file_name: _Optional[str] = ..., included_as: _Optional[str] = ..., data: _Optional[bytes] = ..., last: bool = ...) -> None: ...

class ImportSiteResponse(_message.Message):
    __slots__ = ["ignored", "summary", "text", "warnings"]
    IGNORED_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    ignored: _containers.RepeatedScalarFieldContainer[str]
    summary: _site_pb2.SiteSummary
    text: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, text: _Optional[str] = ..., summary: _Optional[_Union[_site_pb2.SiteSummary, _Mapping]] = ..., ignored: _Optional[_Iterable[str]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class ReportRequest(_message.Message):
    __slots__ = ["chunk", "spec"]
    class Spec(_message.Message):
        __slots__ = ["models", "options", "read"]
        MODELS_FIELD_NUMBER: _ClassVar[int]
        OPTIONS_FIELD_NUMBER: _ClassVar[int]
        READ_FIELD_NUMBER: _ClassVar[int]
        models: _containers.RepeatedScalarFieldContainer[str]
        options: _description_pb2.ReportOptions
        read: _log_pb2.ReadOptions
        def __init__(self, read: _Optional[_Union[_log_pb2.ReadOptions, _Mapping]] = ..., models: _Optional[_Iterable[str]] = ..., options: _Optional[_Union[_description_pb2.ReportOptions, _Mapping]] = ...) -> None: ...
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    SPEC_FIELD_NUMBER: _ClassVar[int]
    chunk: _log_pb2.LogChunk
    spec: ReportRequest.Spec
    def __init__(self, spec: _Optional[_Union[ReportRequest.Spec, _Mapping]] = ..., chunk: _Optional[_Union[_log_pb2.LogChunk, _Mapping]] = ...) -> None: ...

class ReportResponse(_message.Message):
    __slots__ = ["data", "progress", "result"]
    class Result(_message.Message):
        __slots__ = ["models", "reading"]
        MODELS_FIELD_NUMBER: _ClassVar[int]
        READING_FIELD_NUMBER: _ClassVar[int]
        models: _containers.RepeatedScalarFieldContainer[str]
        reading: _log_pb2.ReadReport
        def __init__(self, reading: _Optional[_Union[_log_pb2.ReadReport, _Mapping]] = ..., models: _Optional[_Iterable[str]] = ...) -> None: ...
    DATA_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    progress: _progress_pb2.Progress
    result: ReportResponse.Result
    def __init__(self, progress: _Optional[_Union[_progress_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[ReportResponse.Result, _Mapping]] = ..., data: _Optional[bytes] = ...) -> None: ...

class ShowSiteRequest(_message.Message):
    __slots__ = ["site"]
    SITE_FIELD_NUMBER: _ClassVar[int]
    site: _site_pb2.SiteFile
    def __init__(self, site: _Optional[_Union[_site_pb2.SiteFile, _Mapping]] = ...) -> None: ...

class ShowSiteResponse(_message.Message):
    __slots__ = ["summary"]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    summary: _site_pb2.SiteSummary
    def __init__(self, summary: _Optional[_Union[_site_pb2.SiteSummary, _Mapping]] = ...) -> None: ...

class SimulateRequest(_message.Message):
    __slots__ = ["chunk", "spec"]
    class Spec(_message.Message):
        __slots__ = ["format", "model", "options", "read", "title"]
        FORMAT_FIELD_NUMBER: _ClassVar[int]
        MODEL_FIELD_NUMBER: _ClassVar[int]
        OPTIONS_FIELD_NUMBER: _ClassVar[int]
        READ_FIELD_NUMBER: _ClassVar[int]
        TITLE_FIELD_NUMBER: _ClassVar[int]
        format: str
        model: str
        options: _simulation_pb2.SimulateOptions
        read: _log_pb2.ReadOptions
        title: str
        def __init__(self, read: _Optional[_Union[_log_pb2.ReadOptions, _Mapping]] = ..., model: _Optional[str] = ..., options: _Optional[_Union[_simulation_pb2.SimulateOptions, _Mapping]] = ..., format: _Optional[str] = ..., title: _Optional[str] = ...) -> None: ...
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    SPEC_FIELD_NUMBER: _ClassVar[int]
    chunk: _log_pb2.LogChunk
    spec: SimulateRequest.Spec
    def __init__(self, spec: _Optional[_Union[SimulateRequest.Spec, _Mapping]] = ..., chunk: _Optional[_Union[_log_pb2.LogChunk, _Mapping]] = ...) -> None: ...

class SimulateResponse(_message.Message):
    __slots__ = ["data", "progress", "result"]
    class Result(_message.Message):
        __slots__ = ["reading", "simulation"]
        READING_FIELD_NUMBER: _ClassVar[int]
        SIMULATION_FIELD_NUMBER: _ClassVar[int]
        reading: _log_pb2.ReadReport
        simulation: _simulation_pb2.Simulation
        def __init__(self, reading: _Optional[_Union[_log_pb2.ReadReport, _Mapping]] = ..., simulation: _Optional[_Union[_simulation_pb2.Simulation, _Mapping]] = ...) -> None: ...
    DATA_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    progress: _progress_pb2.Progress
    result: SimulateResponse.Result
    def __init__(self, progress: _Optional[_Union[_progress_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[SimulateResponse.Result, _Mapping]] = ..., data: _Optional[bytes] = ...) -> None: ...

class ValidateRequest(_message.Message):
    __slots__ = ["chunk", "spec"]
    class Spec(_message.Message):
        __slots__ = ["model", "options", "read"]
        MODEL_FIELD_NUMBER: _ClassVar[int]
        OPTIONS_FIELD_NUMBER: _ClassVar[int]
        READ_FIELD_NUMBER: _ClassVar[int]
        model: str
        options: _scorecard_pb2.ValidateOptions
        read: _log_pb2.ReadOptions
        def __init__(self, read: _Optional[_Union[_log_pb2.ReadOptions, _Mapping]] = ..., model: _Optional[str] = ..., options: _Optional[_Union[_scorecard_pb2.ValidateOptions, _Mapping]] = ...) -> None: ...
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    SPEC_FIELD_NUMBER: _ClassVar[int]
    chunk: _log_pb2.LogChunk
    spec: ValidateRequest.Spec
    def __init__(self, spec: _Optional[_Union[ValidateRequest.Spec, _Mapping]] = ..., chunk: _Optional[_Union[_log_pb2.LogChunk, _Mapping]] = ...) -> None: ...

class ValidateResponse(_message.Message):
    __slots__ = ["progress", "result"]
    class Result(_message.Message):
        __slots__ = ["holdout", "model", "reading", "scorecard"]
        HOLDOUT_FIELD_NUMBER: _ClassVar[int]
        MODEL_FIELD_NUMBER: _ClassVar[int]
        READING_FIELD_NUMBER: _ClassVar[int]
        SCORECARD_FIELD_NUMBER: _ClassVar[int]
        holdout: _scorecard_pb2.Holdout
        model: str
        reading: _log_pb2.ReadReport
        scorecard: _scorecard_pb2.Scorecard
        def __init__(self, reading: _Optional[_Union[_log_pb2.ReadReport, _Mapping]] = ..., model: _Optional[str] = ..., scorecard: _Optional[_Union[_scorecard_pb2.Scorecard, _Mapping]] = ..., holdout: _Optional[_Union[_scorecard_pb2.Holdout, _Mapping]] = ...) -> None: ...
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: _progress_pb2.Progress
    result: ValidateResponse.Result
    def __init__(self, progress: _Optional[_Union[_progress_pb2.Progress, _Mapping]] = ..., result: _Optional[_Union[ValidateResponse.Result, _Mapping]] = ...) -> None: ...
