"""What a pipeline's files declare, as plain data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from pyspark.sql import Column, DataFrame
from pyspark.sql.types import StructType

Query = Callable[[], DataFrame]
Columns = list[str | Column]


@dataclass(frozen=True)
class Rule:
    name: str
    condition: str | Column
    action: Literal["warn", "drop", "fail"]


@dataclass
class View:
    name: str
    query: Query
    spark_conf: dict[str, Any]
    file: str = ""


@dataclass(kw_only=True)
class Table:
    name: str
    # `@dp.table` is either, as its query turns out.
    kind: Literal["streaming_table", "materialized_view", "either"]
    comment: str | None = None
    spark_conf: dict[str, Any] | None = None
    table_properties: dict[str, Any] | None = None
    partition_cols: list[str] | None = None
    cluster_by: list[str] | None = None
    schema: str | StructType | None = None
    private: bool = False
    rules: list[Rule] = field(default_factory=list)


@dataclass
class Sink:
    name: str
    format: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    handler: Callable[[DataFrame, int], None] | None = None


@dataclass(kw_only=True)
class Flow:
    name: str
    target: str
    file: str = ""
    once: bool = False
    spark_conf: dict[str, Any] | None = None


@dataclass(kw_only=True)
class QueryFlow(Flow):
    query: Query
    # "own" is the query under `@dp.table` or `@dp.materialized_view`.
    mode: Literal["own", "append", "update"]


@dataclass(kw_only=True)
class ReplaceFlow(Flow):
    query: Query
    keys: Columns
    sequence_by: str | Column


@dataclass(kw_only=True)
class HistoryFlow(Flow):
    keys: Columns
    stored_as_scd_type: int | str = 1
    track_history_column_list: Columns | None = None
    track_history_except_column_list: Columns | None = None

    @property
    def keeps_history(self) -> bool:
        return str(self.stored_as_scd_type) == "2"


@dataclass(kw_only=True)
class CdcFlow(HistoryFlow):
    source: str
    sequence_by: str | Column
    ignore_null_updates: bool = False
    apply_as_deletes: str | Column | None = None
    apply_as_truncates: str | Column | None = None
    column_list: Columns | None = None
    except_column_list: Columns | None = None


@dataclass(kw_only=True)
class SnapshotFlow(HistoryFlow):
    source: str | Callable[[Any], tuple[DataFrame, Any] | None]


@dataclass(frozen=True)
class Difference:
    """Something that was asked for and that only Databricks does."""

    dataset: str
    setting: str
    consequence: str


Declaration = View | Table | Sink | Flow | Difference
