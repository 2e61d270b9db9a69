from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SiteFile(_message.Message):
    __slots__ = ["name", "text"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    name: str
    text: str
    def __init__(self, name: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...

class SiteFit(_message.Message):
    __slots__ = ["causes", "dropped", "findings", "later", "later_after_dropping", "looks_partial", "names_people", "own", "unexplained_share", "warnings"]
    CAUSES_FIELD_NUMBER: _ClassVar[int]
    DROPPED_FIELD_NUMBER: _ClassVar[int]
    FINDINGS_FIELD_NUMBER: _ClassVar[int]
    LATER_AFTER_DROPPING_FIELD_NUMBER: _ClassVar[int]
    LATER_FIELD_NUMBER: _ClassVar[int]
    LOOKS_PARTIAL_FIELD_NUMBER: _ClassVar[int]
    NAMES_PEOPLE_FIELD_NUMBER: _ClassVar[int]
    OWN_FIELD_NUMBER: _ClassVar[int]
    UNEXPLAINED_SHARE_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    causes: _containers.RepeatedCompositeFieldContainer[WaitCause]
    dropped: _containers.RepeatedScalarFieldContainer[str]
    findings: _containers.RepeatedScalarFieldContainer[str]
    later: SiteTest
    later_after_dropping: WaitScore
    looks_partial: bool
    names_people: bool
    own: SiteTest
    unexplained_share: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, own: _Optional[_Union[SiteTest, _Mapping]] = ..., later: _Optional[_Union[SiteTest, _Mapping]] = ..., later_after_dropping: _Optional[_Union[WaitScore, _Mapping]] = ..., dropped: _Optional[_Iterable[str]] = ..., findings: _Optional[_Iterable[str]] = ..., causes: _Optional[_Iterable[_Union[WaitCause, _Mapping]]] = ..., unexplained_share: _Optional[float] = ..., looks_partial: bool = ..., names_people: bool = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class SiteFitOptions(_message.Message):
    __slots__ = ["stated", "without_names"]
    STATED_FIELD_NUMBER: _ClassVar[int]
    WITHOUT_NAMES_FIELD_NUMBER: _ClassVar[int]
    stated: SiteFile
    without_names: bool
    def __init__(self, stated: _Optional[_Union[SiteFile, _Mapping]] = ..., without_names: bool = ...) -> None: ...

class SiteSummary(_message.Message):
    __slots__ = ["gpus", "name", "node_groups", "nodes", "partitions", "procs", "rules"]
    class NodeGroup(_message.Message):
        __slots__ = ["gpu_type", "gpus", "memory_mib", "name", "nodes", "procs"]
        GPUS_FIELD_NUMBER: _ClassVar[int]
        GPU_TYPE_FIELD_NUMBER: _ClassVar[int]
        MEMORY_MIB_FIELD_NUMBER: _ClassVar[int]
        NAME_FIELD_NUMBER: _ClassVar[int]
        NODES_FIELD_NUMBER: _ClassVar[int]
        PROCS_FIELD_NUMBER: _ClassVar[int]
        gpu_type: str
        gpus: int
        memory_mib: int
        name: str
        nodes: int
        procs: int
        def __init__(self, name: _Optional[str] = ..., nodes: _Optional[int] = ..., procs: _Optional[int] = ..., gpus: _Optional[int] = ..., gpu_type: _Optional[str] = ..., memory_mib: _Optional[int] = ...) -> None: ...
    class Partition(_message.Message):
        __slots__ = ["gpus", "is_default", "max_time_s", "name", "node_groups", "nodes", "procs", "tier"]
        GPUS_FIELD_NUMBER: _ClassVar[int]
        IS_DEFAULT_FIELD_NUMBER: _ClassVar[int]
        MAX_TIME_S_FIELD_NUMBER: _ClassVar[int]
        NAME_FIELD_NUMBER: _ClassVar[int]
        NODES_FIELD_NUMBER: _ClassVar[int]
        NODE_GROUPS_FIELD_NUMBER: _ClassVar[int]
        PROCS_FIELD_NUMBER: _ClassVar[int]
        TIER_FIELD_NUMBER: _ClassVar[int]
        gpus: int
        is_default: bool
        max_time_s: float
        name: str
        node_groups: _containers.RepeatedScalarFieldContainer[str]
        nodes: int
        procs: int
        tier: int
        def __init__(self, name: _Optional[str] = ..., nodes: _Optional[int] = ..., procs: _Optional[int] = ..., gpus: _Optional[int] = ..., node_groups: _Optional[_Iterable[str]] = ..., tier: _Optional[int] = ..., max_time_s: _Optional[float] = ..., is_default: bool = ...) -> None: ...
    class Rule(_message.Message):
        __slots__ = ["text", "topic"]
        TEXT_FIELD_NUMBER: _ClassVar[int]
        TOPIC_FIELD_NUMBER: _ClassVar[int]
        text: str
        topic: str
        def __init__(self, topic: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...
    GPUS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    NODE_GROUPS_FIELD_NUMBER: _ClassVar[int]
    PARTITIONS_FIELD_NUMBER: _ClassVar[int]
    PROCS_FIELD_NUMBER: _ClassVar[int]
    RULES_FIELD_NUMBER: _ClassVar[int]
    gpus: int
    name: str
    node_groups: _containers.RepeatedCompositeFieldContainer[SiteSummary.NodeGroup]
    nodes: int
    partitions: _containers.RepeatedCompositeFieldContainer[SiteSummary.Partition]
    procs: int
    rules: _containers.RepeatedCompositeFieldContainer[SiteSummary.Rule]
    def __init__(self, name: _Optional[str] = ..., nodes: _Optional[int] = ..., procs: _Optional[int] = ..., gpus: _Optional[int] = ..., node_groups: _Optional[_Iterable[_Union[SiteSummary.NodeGroup, _Mapping]]] = ..., partitions: _Optional[_Iterable[_Union[SiteSummary.Partition, _Mapping]]] = ..., rules: _Optional[_Iterable[_Union[SiteSummary.Rule, _Mapping]]] = ...) -> None: ...

class SiteTest(_message.Message):
    __slots__ = ["easy", "jobs", "recorded_mean_wait_s", "site", "start_time"]
    EASY_FIELD_NUMBER: _ClassVar[int]
    JOBS_FIELD_NUMBER: _ClassVar[int]
    RECORDED_MEAN_WAIT_S_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    easy: WaitScore
    jobs: int
    recorded_mean_wait_s: float
    site: WaitScore
    start_time: int
    def __init__(self, jobs: _Optional[int] = ..., start_time: _Optional[int] = ..., recorded_mean_wait_s: _Optional[float] = ..., site: _Optional[_Union[WaitScore, _Mapping]] = ..., easy: _Optional[_Union[WaitScore, _Mapping]] = ...) -> None: ...

class WaitCause(_message.Message):
    __slots__ = ["cause", "detail", "share"]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    cause: str
    detail: str
    share: float
    def __init__(self, cause: _Optional[str] = ..., detail: _Optional[str] = ..., share: _Optional[float] = ...) -> None: ...

class WaitScore(_message.Message):
    __slots__ = ["error", "mean_wait_s"]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    MEAN_WAIT_S_FIELD_NUMBER: _ClassVar[int]
    error: float
    mean_wait_s: float
    def __init__(self, error: _Optional[float] = ..., mean_wait_s: _Optional[float] = ...) -> None: ...
