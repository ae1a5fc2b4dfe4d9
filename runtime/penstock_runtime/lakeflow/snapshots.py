"""Snapshot CDC. Merging a snapshot twice changes nothing, so its version can safely be noted afterwards."""

from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from delta.tables import DeltaTable
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from ..refusal import Refusal
from ..warehouse import quote, read_json, write_json
from .changes import END, START, comparable, names, same_key, tracked_columns
from .declarations import SnapshotFlow
from .tables import col

VERSION_TYPES: dict[str, Any] = {
    "int": int,
    "float": float,
    "str": str,
    "Decimal": Decimal,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
}


def last_version(state: Path) -> Any:
    stored = read_json(state / "snapshot.json")
    return stored and VERSION_TYPES[stored["type"]](stored["version"])


def check_version(version: Any, last: Any) -> None:
    if type(version).__name__ not in VERSION_TYPES:
        raise Refusal("run-failed", f"a snapshot's version must be a number, a text or a time, but is `{version!r}`")
    if last is not None and not version > last:
        message = f"the snapshot function gave version {version} after {last}"
        raise Refusal("run-failed", message, "return a higher version, or None when there is no newer snapshot")


def with_period(df: DataFrame, flow: SnapshotFlow, version: Any) -> DataFrame:
    start = F.lit(version).cast("bigint") if isinstance(version, int) else F.lit(version)
    return df.withColumns({START: start, END: F.when(F.lit(False), start)}) if flow.keeps_history else df


def apply_snapshot(rows: DataFrame, version: Any, flow: SnapshotFlow, data: Path, state: Path) -> None:
    keys = names(rows, flow.keys)
    columns = [name for name in rows.columns if name not in (START, END)]
    twice = rows.groupBy(*map(col, keys)).agg(F.count(F.lit(1)).alias("__rows")).where("__rows > 1").drop("__rows")
    if example := twice.first():
        raise Refusal("run-failed", f"snapshot {version} has more than one row for the key {example.asDict()}")

    def differ(among: list[str]) -> Any:
        return ~comparable(rows, among, "old.").eqNullSafe(comparable(rows, among, "new."))

    def values(among: list[str]) -> dict[str, Any]:
        return {quote(name): F.col(f"new.{quote(name)}") for name in among}

    table = DeltaTable.forPath(rows.sparkSession, str(data))
    if flow.keeps_history:
        changed = differ(tracked_columns(rows, flow, [name for name in columns if name not in keys]))
        is_open = F.col(f"old.{END}").isNull()
        # A changed row comes twice: once to close its version, and once, matching nothing, to open the next.
        reopened = rows.alias("new").join(table.toDF().alias("old"), same_key(keys) & is_open & changed, "left_semi")
        both = rows.withColumn("__opens", F.lit(False)).union(reopened.withColumn("__opens", F.lit(True)))
        close: dict[str, Any] = {END: F.lit(version).cast(rows.schema[END].dataType)}
        merge = table.alias("old").merge(both.alias("new"), same_key(keys) & is_open & ~F.col("new.__opens"))
        merge = merge.whenMatchedUpdate(changed, close).whenMatchedUpdate(differ(columns), values(columns))
        merge = merge.whenNotMatchedInsert(values=values(rows.columns)).whenNotMatchedBySourceUpdate(is_open, close)
    else:
        merge = table.alias("old").merge(rows.alias("new"), same_key(keys))
        merge = merge.whenMatchedUpdate(differ(columns), values(columns))
        merge = merge.whenNotMatchedInsert(values=values(columns)).whenNotMatchedBySourceDelete()
    merge.execute()
    write_json(state / "snapshot.json", {"type": type(version).__name__, "version": str(version)})
