"""Value rules and masks. With `optional`, a rule passes over missing columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from .columns import DataflowError, col, find_all
from .moments import as_moment

Names = Sequence[str]
_TIMES = (T.DateType, T.TimestampType, T.TimestampNTZType)


def _each(
    df: DataFrame,
    columns: Names,
    optional: bool,
    rule: str,
    change: Callable[[Column, T.StructField], Column],
    accepts: tuple[type, ...] = (T.StringType,),
) -> DataFrame:
    for name in find_all(df, columns, f"the {rule} rule", optional):
        field = df.schema[name]
        if not isinstance(field.dataType, accepts):
            kind = field.dataType.simpleString()
            raise DataflowError(
                f"{rule} cannot be applied to `{name}`, which is {kind}"
            )
        df = df.withColumn(name, change(col(name), field).cast(field.dataType))
    return df


def _constant(value: Any, field: T.StructField) -> Column:
    """A rule's value in the column's type. Text is never taken for a number."""
    kind = field.dataType
    if isinstance(kind, T.IntegralType):
        bits = {"tinyint": 7, "smallint": 15, "int": 31}.get(kind.simpleString(), 63)
        fits = type(value) is int and -(2**bits) <= value < 2**bits
    elif isinstance(kind, T.DecimalType):
        numeral = re.fullmatch(r"-?\d+(\.\d+)?", str(value))
        fits = bool(numeral) and abs(Decimal(str(value))) < 10 ** (
            kind.precision - kind.scale
        )
    elif isinstance(kind, T.FractionalType):
        fits = type(value) in (int, float)
    elif isinstance(kind, _TIMES):
        fits = as_moment(value) is not None
    else:
        fits = type(value) is (bool if isinstance(kind, T.BooleanType) else str)
    if not fits:
        raise DataflowError(
            f"the value {value!r} does not fit `{field.name}`, "
            f"which is {kind.simpleString()} at this step"
        )
    return F.lit(value).cast(kind)


def trim(df: DataFrame, columns: Names, optional: bool = False) -> DataFrame:
    return _each(df, columns, optional, "trim", lambda c, _: F.trim(c))


def lower(df: DataFrame, columns: Names, optional: bool = False) -> DataFrame:
    return _each(df, columns, optional, "case", lambda c, _: F.lower(c))


def upper(df: DataFrame, columns: Names, optional: bool = False) -> DataFrame:
    return _each(df, columns, optional, "case", lambda c, _: F.upper(c))


def empty_to_null(df: DataFrame, columns: Names, optional: bool = False) -> DataFrame:
    return _each(
        df, columns, optional, "empty_to_null", lambda c, _: F.when(c != "", c)
    )


def regex_replace(
    df: DataFrame,
    columns: Names,
    pattern: str,
    replacement: str,
    optional: bool = False,
) -> DataFrame:
    plain = re.sub(r"([\\$])", r"\\\1", replacement)

    def replace(column: Column, _: T.StructField) -> Column:
        return F.regexp_replace(column, pattern, plain)

    return _each(df, columns, optional, "regex_replace", replace)


def map_values(
    df: DataFrame,
    columns: Names,
    mapping: Mapping[str, str],
    keep_unmapped: bool = True,
    optional: bool = False,
) -> DataFrame:
    table = F.create_map(*(F.lit(text) for pair in mapping.items() for text in pair))

    def replace(column: Column, _: T.StructField) -> Column:
        mapped = F.try_element_at(table, column)
        return F.coalesce(mapped, column) if keep_unmapped else mapped

    return _each(df, columns, optional, "map", replace)


def fill_null(
    df: DataFrame, columns: Names, value: Any, optional: bool = False
) -> DataFrame:
    def fill(column: Column, field: T.StructField) -> Column:
        return F.coalesce(column, _constant(value, field))

    return _each(df, columns, optional, "fill_null", fill, (T.AtomicType,))


def redact(
    df: DataFrame, columns: Names, value: Any, optional: bool = False
) -> DataFrame:
    def mask(column: Column, field: T.StructField) -> Column:
        return F.when(column.isNotNull(), _constant(value, field))

    return _each(df, columns, optional, "redact", mask, (T.AtomicType,))


def nullify(df: DataFrame, columns: Names, optional: bool = False) -> DataFrame:
    return _each(
        df, columns, optional, "nullify", lambda *_: F.lit(None), (T.DataType,)
    )


def partial(
    df: DataFrame,
    columns: Names,
    keep_start: int = 0,
    keep_end: int = 0,
    mask_char: str = "*",
    optional: bool = False,
) -> DataFrame:
    def mask(column: Column, _: T.StructField) -> Column:
        start, end = F.left(column, F.lit(keep_start)), F.right(column, F.lit(keep_end))
        return (
            F.when(
                F.length(column) > keep_start + keep_end,
                F.concat(start, F.lit(mask_char), end),
            )
            .when(column != "", F.lit(mask_char))
            .otherwise(column)
        )

    return _each(df, columns, optional, "partial", mask)


def numeric_bucket(
    df: DataFrame, columns: Names, bucket_size: float, optional: bool = False
) -> DataFrame:
    def mask(column: Column, field: T.StructField) -> Column:
        if isinstance(field.dataType, T.DoubleType | T.FloatType):
            return F.floor(column / bucket_size) * bucket_size
        # Division would go through a double, which cannot hold every bigint.
        return column - F.pmod(column, F.lit(Decimal(str(bucket_size))))

    return _each(df, columns, optional, "numeric_bucket", mask, (T.NumericType,))


def date_truncate(
    df: DataFrame, columns: Names, unit: str, optional: bool = False
) -> DataFrame:
    return _each(
        df,
        columns,
        optional,
        "date_truncate",
        lambda c, _: F.date_trunc(unit, c),
        _TIMES,
    )
