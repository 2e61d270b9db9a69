from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class LogChunk(_message.Message):
    __slots__ = ["data", "file_name", "last"]
    DATA_FIELD_NUMBER: _ClassVar[int]
    FILE_NAME_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    file_name: str
    last: bool
    def __init__(self, file_name: _Optional[str] = ..., data: _Optional[bytes] = ..., last: bool = ...) -> None: ...

class ReadOptions(_message.Message):
    __slots__ = ["columns", "date_order", "decimal_mark", "drop_flurries", "keep_hosts", "keep_names", "min_runtime_s", "partitions", "procs", "queues", "since", "site_procs", "size_unit", "states", "strict", "time_zone", "until", "users", "whole_span"]
    class DateOrder(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    class DecimalMark(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    class SizeUnit(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = []
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    DATE_ORDER_DAY_FIRST: ReadOptions.DateOrder
    DATE_ORDER_FIELD_NUMBER: _ClassVar[int]
    DATE_ORDER_MONTH_FIRST: ReadOptions.DateOrder
    DATE_ORDER_UNSPECIFIED: ReadOptions.DateOrder
    DECIMAL_MARK_COMMA: ReadOptions.DecimalMark
    DECIMAL_MARK_FIELD_NUMBER: _ClassVar[int]
    DECIMAL_MARK_POINT: ReadOptions.DecimalMark
    DECIMAL_MARK_UNSPECIFIED: ReadOptions.DecimalMark
    DROP_FLURRIES_FIELD_NUMBER: _ClassVar[int]
    KEEP_HOSTS_FIELD_NUMBER: _ClassVar[int]
    KEEP_NAMES_FIELD_NUMBER: _ClassVar[int]
    MIN_RUNTIME_S_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    PROCS_FIELD_NUMBER: _ClassVar[int]
    QUEUES_FIELD_NUMBER: _ClassVar[int]
    SINCE_FIELD_NUMBER: _ClassVar[int]
    SITE_PROCS_FIELD_NUMBER: _ClassVar[int]
    SIZE_UNIT_CPUS: ReadOptions.SizeUnit
    SIZE_UNIT_FIELD_NUMBER: _ClassVar[int]
    SIZE_UNIT_GPUS: ReadOptions.SizeUnit
    SIZE_UNIT_NODES: ReadOptions.SizeUnit
    SIZE_UNIT_UNSPECIFIED: ReadOptions.SizeUnit
    STATES_FIELD_NUMBER: _ClassVar[int]
    STRICT_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    UNTIL_FIELD_NUMBER: _ClassVar[int]
    USERS_FIELD_NUMBER: _ClassVar[int]
    WHOLE_SPAN_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[str]
    date_order: ReadOptions.DateOrder
    decimal_mark: ReadOptions.DecimalMark
    drop_flurries: bool
    keep_hosts: bool
    keep_names: bool
    min_runtime_s: int
    partitions: _containers.RepeatedScalarFieldContainer[str]
    procs: int
    queues: _containers.RepeatedScalarFieldContainer[str]
    since: str
    site_procs: int
    size_unit: ReadOptions.SizeUnit
    states: _containers.RepeatedScalarFieldContainer[str]
    strict: bool
    time_zone: str
    until: str
    users: _containers.RepeatedScalarFieldContainer[str]
    whole_span: bool
    def __init__(self, time_zone: _Optional[str] = ..., columns: _Optional[_Iterable[str]] = ..., date_order: _Optional[_Union[ReadOptions.DateOrder, str]] = ..., decimal_mark: _Optional[_Union[ReadOptions.DecimalMark, str]] = ..., strict: bool = ..., size_unit: _Optional[_Union[ReadOptions.SizeUnit, str]] = ..., procs: _Optional[int] = ..., since: _Optional[str] = ..., until: _Optional[str] = ..., queues: _Optional[_Iterable[str]] = ..., partitions: _Optional[_Iterable[str]] = ..., users: _Optional[_Iterable[str]] = ..., states: _Optional[_Iterable[str]] = ..., drop_flurries: bool = ..., min_runtime_s: _Optional[int] = ..., whole_span: bool = ..., keep_names: bool = ..., site_procs: _Optional[int] = ..., keep_hosts: bool = ...) -> None: ...

class ReadReport(_message.Message):
    __slots__ = ["carried_over_jobs", "files", "first_submit_time", "flurries", "formats", "jobs", "last_submit_time", "load", "notes", "procs", "procs_source", "repaired", "size_unit", "skipped", "span_s", "time_zone", "uncovered", "work_s"]
    class Flurry(_message.Message):
        __slots__ = ["dropped", "first_submit_time", "jobs", "last_submit_time", "user"]
        DROPPED_FIELD_NUMBER: _ClassVar[int]
        FIRST_SUBMIT_TIME_FIELD_NUMBER: _ClassVar[int]
        JOBS_FIELD_NUMBER: _ClassVar[int]
        LAST_SUBMIT_TIME_FIELD_NUMBER: _ClassVar[int]
        USER_FIELD_NUMBER: _ClassVar[int]
        dropped: bool
        first_submit_time: int
        jobs: int
        last_submit_time: int
        user: str
        def __init__(self, user: _Optional[str] = ..., first_submit_time: _Optional[int] = ..., last_submit_time: _Optional[int] = ..., jobs: _Optional[int] = ..., dropped: bool = ...) -> None: ...
    class Tally(_message.Message):
        __slots__ = ["broken", "count", "explained", "first_detail", "first_place", "reason"]
        BROKEN_FIELD_NUMBER: _ClassVar[int]
        COUNT_FIELD_NUMBER: _ClassVar[int]
        EXPLAINED_FIELD_NUMBER: _ClassVar[int]
        FIRST_DETAIL_FIELD_NUMBER: _ClassVar[int]
        FIRST_PLACE_FIELD_NUMBER: _ClassVar[int]
        REASON_FIELD_NUMBER: _ClassVar[int]
        broken: bool
        count: int
        explained: bool
        first_detail: str
        first_place: str
        reason: str
        def __init__(self, reason: _Optional[str] = ..., count: _Optional[int] = ..., first_place: _Optional[str] = ..., first_detail: _Optional[str] = ..., broken: bool = ..., explained: bool = ...) -> None: ...
    class Uncovered(_message.Message):
        __slots__ = ["begin_time", "end_time", "jobs", "reason", "set_aside"]
        BEGIN_TIME_FIELD_NUMBER: _ClassVar[int]
        END_TIME_FIELD_NUMBER: _ClassVar[int]
        JOBS_FIELD_NUMBER: _ClassVar[int]
        REASON_FIELD_NUMBER: _ClassVar[int]
        SET_ASIDE_FIELD_NUMBER: _ClassVar[int]
        begin_time: int
        end_time: int
        jobs: int
        reason: str
        set_aside: bool
        def __init__(self, begin_time: _Optional[int] = ..., end_time: _Optional[int] = ..., jobs: _Optional[int] = ..., reason: _Optional[str] = ..., set_aside: bool = ...) -> None: ...
    CARRIED_OVER_JOBS_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    FIRST_SUBMIT_TIME_FIELD_NUMBER: _ClassVar[int]
    FLURRIES_FIELD_NUMBER: _ClassVar[int]
    FORMATS_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    LAST_SUBMIT_TIME_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    PROCS_FIELD_NUMBER: _ClassVar[int]
    PROCS_SOURCE_FIELD_NUMBER: _ClassVar[int]
    REPAIRED_FIELD_NUMBER: _ClassVar[int]
    SIZE_UNIT_FIELD_NUMBER: _ClassVar[int]
    SKIPPED_FIELD_NUMBER: _ClassVar[int]
    SPAN_S_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    UNCOVERED_FIELD_NUMBER: _ClassVar[int]
    WORK_S_FIELD_NUMBER: _ClassVar[int]
    carried_over_jobs: int
    files: int
    first_submit_time: int
    flurries: _containers.RepeatedCompositeFieldContainer[ReadReport.Flurry]
    formats: _containers.RepeatedScalarFieldContainer[str]
    jobs: int
    last_submit_time: int
    load: float
    notes: _containers.RepeatedScalarFieldContainer[str]
    procs: int
    procs_source: str
    repaired: _containers.RepeatedCompositeFieldContainer[ReadReport.Tally]
    size_unit: str
    skipped: _containers.RepeatedCompositeFieldContainer[ReadReport.Tally]
    span_s: int
    time_zone: str
    uncovered: _containers.RepeatedCompositeFieldContainer[ReadReport.Uncovered]
    work_s: float
    def __init__(self, formats: _Optional[_Iterable[str]] = ..., files: _Optional[int] = ..., jobs: _Optional[int] = ..., work_s: _Optional[float] = ..., first_submit_time: _Optional[int] = ..., last_submit_time: _Optional[int] = ..., procs: _Optional[int] = ..., time_zone: _Optional[str] = ..., skipped: _Optional[_Iterable[_Union[ReadReport.Tally, _Mapping]]] = ..., repaired: _Optional[_Iterable[_Union[ReadReport.Tally, _Mapping]]] = ..., notes: _Optional[_Iterable[str]] = ..., flurries: _Optional[_Iterable[_Union[ReadReport.Flurry, _Mapping]]] = ..., uncovered: _Optional[_Iterable[_Union[ReadReport.Uncovered, _Mapping]]] = ..., span_s: _Optional[int] = ..., procs_source: _Optional[str] = ..., size_unit: _Optional[str] = ..., load: _Optional[float] = ..., carried_over_jobs: _Optional[int] = ...) -> None: ...
