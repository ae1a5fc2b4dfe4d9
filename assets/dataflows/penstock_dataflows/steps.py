"""The steps that change types, rows and columns. rules.py has those for values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from pyspark.sql import DataFrame, Window
from pyspark.sql import functions as F
from pyspark.sql import types as T

from .columns import (
    FRAMEWORK_COLUMNS,
    SCD2_COLUMNS,
    SYSTEM_COLUMNS,
    DataflowError,
    as_number,
    col,
    find,
    find_all,
    find_key,
    lookup,
    quote,
    sanitised,
)

if TYPE_CHECKING:
    from .job import Run

Names = Sequence[str]


def cast(df: DataFrame, column: str, to: str, pattern: str | None = None) -> DataFrame:
    """A value that does not convert fails the run, whether or not ANSI mode is on."""
    name = lookup(df, column)
    if name is None:
        return df
    value = col(name)
    converted = F.expr(f"try_cast({quote(name)} AS {to})")
    if pattern and isinstance(df.schema[name].dataType, T.StringType | T.IntegralType):
        text, layout = value.cast("string"), F.lit(pattern)
        parsed = F.try_to_timestamp(text, layout)
        if to == "timestamp_ntz":
            parsed = F.when(parsed.isNotNull(), F.to_timestamp_ntz(text, layout))
        converted = parsed.cast(to)
    wanted = f"{to} ({pattern})" if pattern else to
    fault = F.concat(
        F.lit(f"`{name}` holds `"),
        value.cast("string"),
        F.lit(f"`, which is no {wanted}"),
    )
    checked = F.when(value.isNotNull(), F.coalesce(converted, F.raise_error(fault)))
    return df.withColumn(name, checked)


def localize_timestamps(df: DataFrame, zone: str | None = None) -> DataFrame:
    """Turns each timestamp_ntz, a clock reading in `zone`, into an instant."""
    for field in df.schema:
        if isinstance(field.dataType, T.TimestampNTZType):
            value = col(field.name)
            if zone:
                value = F.concat(value.cast("string"), F.lit(f" {zone}"))
            df = df.withColumn(field.name, value.cast("timestamp"))
    return df


def add_hash(
    df: DataFrame,
    target: str,
    columns: Names,
    algorithm: str = "sha256",
    optional: bool = False,
) -> DataFrame:
    """Hashes the `dc_hash_v1` form of the columns, which is the same on any engine."""
    names = find_all(df, columns, "hash_columns", optional)
    if len(names) < len(columns):
        return df
    if lookup(df, target):
        raise DataflowError(f"hash_columns would overwrite the column `{target}`")
    tags = {T.StringType: "S", T.IntegralType: "I", T.BooleanType: "B", T.DateType: "D"}
    parts = [F.lit("DCH1;")]
    for name in names:
        kind = df.schema[name].dataType
        tag = next((tag for base, tag in tags.items() if isinstance(kind, base)), None)
        if tag is None:
            raise DataflowError(
                f"`{name}` is {kind.simpleString()}, and only strings, integers, "
                "booleans and dates can be hashed"
            )
        text = col(name).cast("string")
        sized = F.concat(F.octet_length(text).cast("string"), F.lit(":"), text)
        parts += [F.lit(tag), F.coalesce(sized, F.lit("N")), F.lit(";")]
    payload = F.concat(*parts)
    digest = F.sha2(payload, 256) if algorithm == "sha256" else F.xxhash64(payload)
    return df.withColumn(target, digest)


def deduplicate(
    df: DataFrame, keys: Names, latest: Names, keep_ties: bool = False
) -> DataFrame:
    order = []
    for name in (find_key(df, each, "latest_data_columns") for each in latest):
        if isinstance(df.schema[name].dataType, T.StringType):
            order.append(F.expr(as_number(quote(name))).desc())
        order.append(col(name).desc())
    by = [col(find_key(df, key, "deduplicate_columns")) for key in keys]
    place = (F.rank() if keep_ties else F.row_number()).over(
        Window.partitionBy(*by).orderBy(*order)
    )
    return df.withColumn("__place", place).where("__place = 1").drop("__place")


def add_column(df: DataFrame, name: str, expression: str) -> DataFrame:
    """Adds a column, or replaces the one of that name."""
    return df.withColumn(lookup(df, name) or name, F.expr(expression))


def add_scd2_columns(df: DataFrame, effective: str) -> DataFrame:
    name = find_key(df, effective, "scd2_effective_column")
    values = (col(name), F.lit(None).cast(df.schema[name].dataType), F.lit(True))
    return df.withColumns(dict(zip(SCD2_COLUMNS, values, strict=True)))


def add_system_columns(df: DataFrame, run: Run) -> DataFrame:
    # DataCoolie's name stays, so that a table reads the same before and after a move.
    values = (run.now, run.now, "DataCoolie", run.id)
    return df.withColumns(dict(zip(SYSTEM_COLUMNS, map(F.lit, values), strict=True)))


def select(df: DataFrame, columns: Names, optional: bool = False) -> DataFrame:
    kept = find_all(df, columns, "select_columns", optional)
    kept += [name for name in df.columns if name in FRAMEWORK_COLUMNS]
    return df.select(*map(col, dict.fromkeys(kept)))


def drop(df: DataFrame, columns: Names, optional: bool = False) -> DataFrame:
    return df.drop(*find_all(df, columns, "drop_columns", optional))


def rename(
    df: DataFrame, names: Mapping[str, str], optional: bool = False
) -> DataFrame:
    for old, new in names.items():
        if optional and not lookup(df, old):
            continue
        name = find(df, old, "rename_columns")
        if lookup(df, new) not in (None, name):
            raise DataflowError(f"renaming `{old}` would overwrite the column `{new}`")
        df = df.toDF(*(new if each == name else each for each in df.columns))
    return df


def sanitise_names(df: DataFrame, snake: bool = False) -> DataFrame:
    """Makes names plain, and moves the framework's columns to the end."""
    names: dict[str, str] = {}
    for name in df.columns:
        plain = sanitised(name, snake)
        if plain in names:
            raise DataflowError(
                f"the columns `{names[plain]}` and `{name}` would both be called "
                f"`{plain}`: rename or drop one"
            )
        names[plain] = name
    order = [name for name in names if name not in FRAMEWORK_COLUMNS]
    order += [name for name in FRAMEWORK_COLUMNS if name in names]
    return df.toDF(*names).select(*map(col, order))
