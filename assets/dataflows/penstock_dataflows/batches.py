"""Readies a batch for a merge into a table that exists."""

from __future__ import annotations

from collections.abc import Sequence

from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import AtomicType

from .columns import DataflowError, col, lookup, quote

INCOMING = "__incoming"


def flagged(incoming: DataFrame, others: DataFrame) -> DataFrame:
    return incoming.withColumn(INCOMING, F.lit(True)).unionByName(
        others.withColumn(INCOMING, F.lit(False)), allowMissingColumns=True
    )


def one_per_version(df: DataFrame, version: Sequence[str]) -> DataFrame:
    """Drops exact repeats. Two different rows for one key and time are a fault."""
    content = F.to_json(F.struct(*(col(c) for c in df.columns if c[:2] != "__")))
    groups = df.groupBy(*map(col, version)).agg(F.count_distinct(content).alias("__n"))
    if clash := groups.where("__n > 1").take(1):
        where = ", ".join(f"{name} = {clash[0][name]}" for name in version)
        raise DataflowError(
            f"the batch has different rows for {where}: "
            "set `latest_data_columns` to say which one wins"
        )
    return df.dropDuplicates(list(version))


def retyped(df: DataFrame, table: DataFrame, address: str) -> DataFrame:
    """Gives columns the table's types, unless a value would change on the way.

    Types that are inferred from each batch drift, and MERGE would round in silence.
    """
    for field in df.schema:
        name = lookup(table, field.name)
        if name is None:
            continue
        kind = table.schema[name].dataType
        have, want = field.dataType.simpleString(), kind.simpleString()
        if have == want or not isinstance(field.dataType, AtomicType):
            continue
        sql = quote(field.name)
        cast = f"try_cast({sql} AS {want})" if isinstance(kind, AtomicType) else "NULL"
        changed = df.where(f"NOT {sql} <=> try_cast({cast} AS {have})")
        if example := changed.select(col(field.name)).take(1):
            raise DataflowError(
                f"the column `{name}` of {address} is {want}, which cannot hold "
                f"the {have} value `{example[0][0]}`; "
                "add a schema hint, or alter the table"
            )
        df = df.withColumn(field.name, F.expr(cast).cast(kind))
    return df
