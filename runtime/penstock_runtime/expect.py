"""One batch of a `penstock test`: updates only what the expected datasets need, then compares their rows."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from .lakeflow import hooks
from .lakeflow.declarations import QueryFlow, Sink, Table
from .lakeflow.outside import glob_safe
from .lakeflow.pipeline import Pipeline
from .lakeflow.tables import col, nullable
from .lakeflow.update import Update, UpstreamFailed
from .refusal import Refusal
from .sql import JSON_OPTIONS
from .warehouse import Name, Warehouse, latest_version, split_name

MOST_SHOWN = 40


def handle(request: dict[str, Any]) -> dict[str, Any]:
    update = Update(request, Warehouse(request["warehouse"]))
    with update.warehouse.locked(), update.guarded():
        for each in (*request["run"], *request["expect"]):
            if pipeline := update.pipeline(each["pipeline"]):
                capture(pipeline, each["name"], sinks=each in request["expect"])
        # Everything is updated before anything is compared: a sink may write to a table that is listed before it.
        for each in (*request["run"], *request["expect"]):
            attempt(update, each, lambda *_: None)
        found = [attempt(update, each, partial(compare, each)) for each in request["expect"]]
    return {"tables": update.results, "faults": update.faults, "found": found}


def capture(pipeline: Pipeline, written: str, sinks: bool) -> None:
    """Puts a private table in the place of a view or a sink, to hold the rows that go through it."""
    bare, name = split_name(written), pipeline.qualify(split_name(written))
    if sinks and isinstance(pipeline.targets.get(name), Sink):
        del pipeline.targets[name]
        pipeline.add_target(Table(name=written, kind="streaming_table", private=True))
    elif (view := pipeline.views.get(bare)) and name not in pipeline.targets:
        query = partial(hooks.read_view, bare)
        pipeline.add_target(Table(name=written, kind="either", private=True))
        pipeline.flows.append(QueryFlow(name=written, target=written, file=view.file, query=query, mode="own"))


def attempt(update: Update, dataset: dict[str, Any], look: Any) -> Any:
    pipeline = update.pipeline(dataset["pipeline"])
    if not pipeline:
        return None
    name = pipeline.qualify(split_name(dataset["name"]))
    try:
        with pipeline.entered():
            if isinstance(pipeline.targets.get(name), Sink):
                return update.bring_up(pipeline, name)
            update.provide(pipeline, pipeline.spark, name, must_exist=True)
            return look(read(update, pipeline, name))
    except UpstreamFailed:
        return None
    except Exception as error:
        update.report(pipeline.name, error, expectation=dataset["name"])
        return None


def read(update: Update, pipeline: Pipeline, name: Name) -> DataFrame:
    data = (pipeline.folder_of(name) if name in pipeline.targets else update.warehouse.folder(name)) / "data"
    assert latest_version(data) >= 0
    return pipeline.spark.read.format("delta").load(str(data))


def compare(expected: dict[str, Any], actual: DataFrame) -> dict[str, Any]:
    if expected.get("file") is None:
        return {"count": actual.count() if expected.get("counted") else None, "missing": [], "unexpected": []}
    fields = {each.name.lower(): each for each in nullable(actual.schema)}
    for name in expected["columns"]:
        if name.lower() not in fields:
            raise Refusal("bad-test", f"there is no column `{name}`", f"it has {', '.join(actual.columns)}", name)
    named = [T.StructField(name, fields[name.lower()].dataType) for name in expected["columns"]]
    schema = T.StructType(named or list(fields.values()))
    wanted = expected_rows(actual, Path(expected["file"]), schema)
    text = F.to_json(F.struct(*map(comparable, schema)), JSON_OPTIONS).alias("row")
    both = actual.select(text, F.lit(1).alias("surplus")).union(wanted.select(text, F.lit(-1)))
    differing = both.groupBy("row").agg(F.sum("surplus").alias("surplus")).where("surplus != 0")
    rows = differing.orderBy("row").take(MOST_SHOWN)
    return {
        "count": actual.count() if expected.get("counted") else None,
        "missing": [row for row, surplus in rows for _ in range(min(-surplus, MOST_SHOWN))],
        "unexpected": [row for row, surplus in rows for _ in range(min(surplus, MOST_SHOWN))],
    }


def expected_rows(actual: DataFrame, file: Path, schema: T.StructType) -> DataFrame:
    """Values are read in the types of the table's columns."""
    binary = [each.name for each in schema if isinstance(each.dataType, T.BinaryType)]
    as_text = [T.StructField(each.name, T.StringType()) if each.name in binary else each for each in schema]
    reader = actual.sparkSession.read.schema(T.StructType([*as_text, T.StructField("__misfit", T.StringType())]))
    rows = reader.json(glob_safe(file), columnNameOfCorruptRecord="__misfit")
    misfit = F.raise_error(
        F.concat(F.lit(f"an expected row does not fit {json.dumps(schema.simpleString())}: "), "__misfit")
    )
    return rows.where(F.when(col("__misfit").isNull(), True).otherwise(misfit))


def comparable(field: T.StructField) -> Column:
    value: Column = col(field.name)
    kind = field.dataType
    if isinstance(kind, T.DoubleType):
        value = F.round(value, 9)
    elif isinstance(kind, T.MapType):
        value = F.map_from_entries(
            F.array_sort(F.map_entries(value), lambda a, b: F.when(a.key < b.key, -1).otherwise(1))
        )
    elif isinstance(kind, T.BinaryType):
        value = value.cast("string")
    return value.alias(field.name)
