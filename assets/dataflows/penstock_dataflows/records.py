"""Rows held in Python, such as an API's or a workbook's, as a DataFrame."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import types as T

_SCALARS: dict[frozenset[type], T.DataType] = {
    frozenset({bool}): T.BooleanType(),
    frozenset({float}): T.DoubleType(),
    frozenset({int, float}): T.DoubleType(),
    frozenset({bytes}): T.BinaryType(),
    frozenset({date}): T.DateType(),
    frozenset({Decimal}): T.DecimalType(38, 18),
}


def infer(values: Sequence[Any], default: T.DataType | None = None) -> T.DataType:
    """The type that holds every one of the values. Text holds anything."""
    present = [value for value in values if value is not None]
    kinds = frozenset(type(value) for value in present)
    if kinds == {int}:
        size = max(abs(value) for value in present)
        if size < 10**38:
            return T.LongType() if size < 2**63 else T.DecimalType(38, 0)
    if kinds == {datetime}:
        return T.TimestampType() if present[0].tzinfo else T.TimestampNTZType()
    if kinds == {list}:
        return T.ArrayType(infer([item for value in present for item in value]))
    if kinds == {dict} and any(present):
        return _struct(present, {})
    if not kinds and default:
        return default
    return _SCALARS.get(kinds, T.StringType())


def _struct(
    rows: Sequence[Mapping[str, Any]], defaults: Mapping[str, T.DataType | None]
) -> T.StructType:
    names = dict.fromkeys([*defaults, *(name for row in rows for name in row)])
    return T.StructType(
        [
            T.StructField(n, infer([row.get(n) for row in rows], defaults.get(n)))
            for n in names
        ]
    )


def _conform(value: Any, kind: T.DataType) -> Any:
    if value is None:
        return None
    if isinstance(kind, T.StructType):
        return tuple(_conform(value.get(f.name), f.dataType) for f in kind.fields)
    if isinstance(kind, T.ArrayType):
        return [_conform(item, kind.elementType) for item in value]
    if isinstance(kind, T.DoubleType):
        return float(value)
    if isinstance(kind, T.DecimalType):
        return Decimal(value)
    if isinstance(kind, T.StringType) and isinstance(value, dict | list | bool):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value) if isinstance(kind, T.StringType) else value


def to_frame(
    spark: SparkSession,
    rows: Sequence[Mapping[str, Any]],
    columns: Mapping[str, T.DataType | None] | None = None,
) -> DataFrame | None:
    """`columns` are known beforehand, with the type that each has if it is all null."""
    schema = _struct(rows, columns or {})
    if not schema.fields:
        return None
    return spark.createDataFrame([_conform(row, schema) for row in rows], schema)
