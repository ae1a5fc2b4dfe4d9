"""Brings one table or sink up to date: evaluates its flows, creates or alters it, then runs each flow."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql.types import StructType

from ..refusal import Refusal
from ..warehouse import Name, folder_name, latest_version, rows_since, split_name
from . import changes, snapshots, tables, writing
from .declarations import CdcFlow, Flow, HistoryFlow, QueryFlow, ReplaceFlow, Sink, SnapshotFlow, Table
from .pipeline import Pipeline
from .reading import Reading, blaming
from .rules import Tally

if TYPE_CHECKING:
    from .update import Update


@dataclass
class Job:
    update: "Update"
    pipeline: Pipeline
    name: Name
    flows: list[Flow]
    tally: Tally
    # What is reported: `kind`, `rowsWritten`, `rowsDeleted`.
    result: dict[str, Any]

    @property
    def folder(self) -> Path:
        return self.pipeline.folder_of(self.name)

    def state(self, flow: Flow) -> Path:
        return self.folder / "flows" / folder_name(flow.name)

    def reading(self, flow: Flow) -> Reading:
        return Reading(self.update, self.pipeline, flow.name, self.state(flow), self.tally)

    def pending(self) -> list[Flow]:
        return [flow for flow in self.flows if not (flow.once and writing.is_done(self.state(flow)))]


def require_mode(df: DataFrame, streaming: bool, what: str, hint: str) -> None:
    if df.isStreaming != streaming:
        wanted, found = ("stream", "batch") if streaming else ("batch", "stream")
        raise Refusal("run-failed", f"{what} needs a {wanted}, but its source is a {found}", hint)


def rows_of(job: Job, table: Table, flow: Flow) -> DataFrame:
    reading = job.reading(flow)
    if isinstance(flow, CdcFlow):
        df = reading.either(flow.source, streaming=not flow.once)
    else:
        assert isinstance(flow, QueryFlow | ReplaceFlow)
        df = reading.evaluate(flow.query)
    if table.kind == "materialized_view":
        require_mode(df, False, "a materialized view", "read the source with `readMode: batch`")
    elif not flow.once and not (isinstance(flow, QueryFlow) and flow.mode == "own"):
        require_mode(df, True, "a flow into a streaming table", "read the source as a stream, or set `once: true`")
    elif flow.once and isinstance(flow, QueryFlow):
        require_mode(df, False, "a `once` flow", "read the source with `readMode: batch`")
    df = reading.checked(df, table.name, table.rules)
    return changes.events_of(df, flow) if isinstance(flow, CdcFlow | ReplaceFlow) else df


def declare(
    job: Job, table: Table, inferred: StructType, before_rebuilding: Callable[[], None] | None = None
) -> StructType:
    """Makes the table fit its declaration and its flows' columns, and gives its schema."""
    spark, warn, first = job.pipeline.spark, partial(job.update.warn, job.pipeline), job.flows[0]
    with blaming(dataset=table.name):
        wanted = tables.description_of(table, job.result["kind"], inferred, warn)
        if isinstance(first, HistoryFlow | ReplaceFlow):
            keys = sorted(key.strip("`").lower() for key in first.keys if isinstance(key, str))
            wanted["history"] = [keys, isinstance(first, HistoryFlow) and first.keeps_history]
        if tables.needs_rebuilding(job.folder, wanted) and before_rebuilding:
            before_rebuilding()
            job.update.warehouse.discard(job.folder)
        tables.create_or_alter(spark, job.name, job.folder, wanted)
        if table.schema:
            tables.check_declared(tables.declared_schema(spark, wanted), inferred, table.name, warn)
        return tables.add_columns(spark, job.name, inferred)


def update_table(job: Job, table: Table) -> None:
    frames: dict[str, DataFrame] = {}
    for flow in job.pending():
        if not isinstance(flow, SnapshotFlow):
            with blaming(dataset=flow.name), job.pipeline.configured(table.spark_conf, flow.spark_conf):
                frames[flow.name] = rows_of(job, table, flow)
    first, data = job.flows[0], job.folder / "data"
    is_batch = isinstance(first, QueryFlow) and first.mode == "own" and not frames[first.name].isStreaming
    job.result["kind"] = "materialized_view" if is_batch else "streaming_table"
    version = latest_version(data)
    try:
        with job.pipeline.configured(table.spark_conf):
            if isinstance(first, SnapshotFlow):
                update_from_snapshots(job, table, first)
            elif is_batch:
                recompute(job, table, frames[first.name])
                version = latest_version(data) - 1
            elif frames:
                run_flows(job, table, frames)
    finally:
        if not job.update.validating:
            job.result["rowsWritten"], job.result["rowsDeleted"] = rows_since(data, version)


def recompute(job: Job, table: Table, df: DataFrame) -> None:
    held: list[DataFrame] = []
    # The old rows go only once the new ones are in hand.
    schema = declare(job, table, df.schema, lambda: held.append(writing.computed(df, job.tally)))
    if not job.update.validating:
        rows = held[0] if held else writing.computed(df, job.tally) if job.tally.groups else df
        tables.cast_to(rows, schema).write.format("delta").mode("overwrite").save(str(job.folder / "data"))


def run_flows(job: Job, table: Table, frames: dict[str, DataFrame]) -> None:
    spark, first = job.pipeline.spark, job.flows[0]
    logged = isinstance(first, CdcFlow | ReplaceFlow)
    with blaming(dataset=table.name):
        if any(type(flow) is not type(first) for flow in job.flows):
            raise Refusal("run-failed", "one table cannot take flows of different kinds")
        columns = tables.common_schema(spark, [df.schema for df in frames.values()])
    keeps_history = isinstance(first, CdcFlow) and first.keeps_history
    schema = declare(job, table, changes.table_schema(columns, keeps_history) if logged else columns)
    cdc = [flow for flow in job.pipeline.flows_into(job.name) if isinstance(flow, CdcFlow)]
    fills, truncates = any(f.ignore_null_updates for f in cdc), any(f.apply_as_truncates is not None for f in cdc)
    log = changes.ChangeLog.open(job.folder, columns, schema, fills, truncates) if logged else None
    for flow in job.pending():
        df, state = frames[flow.name], job.state(flow)
        with blaming(dataset=flow.name), job.pipeline.configured(flow.spark_conf):
            if job.update.validating:
                if isinstance(flow, CdcFlow):
                    changes.tracked_columns(df, flow, [])
                continue
            if log and isinstance(flow, CdcFlow | ReplaceFlow):
                merge = partial(log.apply, flow=flow)
                if df.isStreaming:
                    writing.drain_batches(df, state, job.tally, merge)
                else:
                    merge(writing.computed(df, job.tally), 0)
            else:
                rewrites = df.isStreaming and len(job.flows) == 1 and writing.has_open_aggregate(df)
                df = tables.cast_to(df, schema) if table.schema else df
                writing.append(df, job.folder / "data", state, job.tally, "complete" if rewrites else "append")
            if flow.once:
                writing.mark_done(state)


def update_from_snapshots(job: Job, table: Table, flow: SnapshotFlow) -> None:
    state, source = job.state(flow), flow.source
    with blaming(dataset=flow.name):
        while True:
            reading, last = job.reading(flow), snapshots.last_version(state)
            if isinstance(source, str):
                found: Any = (reading.either(source, streaming=False), datetime.now())
            else:
                found = reading.call(partial(source, last))
            if found is None:
                return
            df, version = found
            snapshots.check_version(version, last)
            require_mode(df, False, "snapshot CDC", "read the source with `readMode: batch`")
            rows = snapshots.with_period(reading.checked(df, table.name, table.rules), flow, version)
            changes.names(rows, [*flow.keys, *(flow.track_history_column_list or [])])
            schema = declare(job, table, rows.schema)
            if job.update.validating:
                return
            rows = writing.computed(tables.cast_to(rows, schema), job.tally)
            snapshots.apply_snapshot(rows, version, flow, job.folder / "data", state)
            if isinstance(source, str):
                return


def update_sink(job: Job, sink: Sink) -> None:
    for flow in job.pending():
        with blaming(dataset=flow.name), job.pipeline.configured(flow.spark_conf):
            if not isinstance(flow, QueryFlow):
                raise Refusal("run-failed", "a sink takes only append and update flows")
            reading = job.reading(flow)
            df = reading.evaluate(flow.query)
            require_mode(df, not flow.once, "a flow into a sink", "a `once` flow reads a batch, any other a stream")
            if sink.format.lower() == "kafka":
                df.select("value")
            if not job.update.validating:
                try:
                    feed(job, sink, flow, reading, df.observe("penstock_sink", F.count(F.lit(1)).alias("n0")))
                finally:
                    job.result["rowsWritten"] = job.tally.counts["penstock_sink", 0]


def feed(job: Job, sink: Sink, flow: QueryFlow, reading: Reading, df: DataFrame) -> None:
    state, handler = job.state(flow), sink.handler

    def handle(batch: DataFrame, batch_id: int) -> None:
        # Held, so that each row is counted once however often the handler looks at it.
        batch.persist().count()
        try:
            reading.call(lambda: handler and handler(batch, batch_id))
        finally:
            batch.unpersist()

    options = job.update.places.options(sink.options, reading=False)
    options = {key: value for key, value in options.items() if key.lower() != "checkpointlocation"}
    table = next(
        (options.pop(key) for key in list(options) if key.lower() == "tablename" and sink.format == "delta"), None
    )
    if table:
        name = job.pipeline.qualify(split_name(table))
        job.update.copy_in(job.pipeline.spark, name)
        options["path"] = str(job.update.warehouse.data(name))
    if df.isStreaming and handler:
        writing.drain_batches(df, state, job.tally, handle, flow.mode)
    elif df.isStreaming:
        writing.drain(df.writeStream.format(sink.format).outputMode(flow.mode).options(**options), state, job.tally)
    else:
        rows = writing.computed(df, job.tally)
        handle(rows, 0) if handler else rows.write.format(sink.format).mode("append").options(**options).save()
        writing.mark_done(state)
