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
