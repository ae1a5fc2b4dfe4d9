"""Running a flow's rows through Spark exactly once, with their rules counted."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyspark.sql import DataFrame
from pyspark.sql.streaming.readwriter import DataStreamWriter

from ..warehouse import write_json
from .rules import Tally


def drain(writer: DataStreamWriter, state: Path, tally: Tally) -> None:
    """Takes all that the flow's sources have now, from where its checkpoint left off."""
    query = writer.option("checkpointLocation", str(state / "checkpoint")).trigger(availableNow=True).start()
    try:
        query.awaitTermination()
    finally:
        for progress in query._jsq.recentProgress():
            tally.add(json.loads(progress.json()).get("observedMetrics", {}))


def drain_batches(
    df: DataFrame, state: Path, tally: Tally, write: Callable[[DataFrame, int], None], mode: str = "append"
) -> None:
    raised: list[Exception] = []

    def handler(batch: DataFrame, batch_id: int) -> None:
        try:
            write(batch, batch_id)
        except Exception as error:
            raised.append(error)
            raise

    try:
        drain(df.writeStream.outputMode(mode).foreachBatch(handler), state, tally)
    except Exception as wrapped:
        # The original still has its type and its traceback through the user's code.
        raise (raised[0] if raised else wrapped) from None


def computed(df: DataFrame, tally: Tally) -> DataFrame:
    """A batch, run once and held by the executors. Delta's own writes would not report its counts."""
    held = df.localCheckpoint()
    observed = df._jdf.queryExecution().observedMetrics().iterator()
    while observed.hasNext():
        pair = observed.next()
        tally.add({pair._1(): json.loads(pair._2().json())})
    return held


def is_done(state: Path) -> bool:
    return (state / "done.json").exists()


def mark_done(state: Path) -> None:
    write_json(state / "done.json", True)


def append(df: DataFrame, data: Path, state: Path, tally: Tally, mode: str = "append") -> None:
    options: dict[str, Any] = {"path": str(data), "mergeSchema": "true"}
    if df.isStreaming:
        drain(df.writeStream.format("delta").outputMode(mode).options(**options), state, tally)
    else:
        # Delta passes over a transaction that it has seen, should the run die before the marker is written.
        rows = computed(df, tally) if tally.groups else df
        rows.write.format("delta").mode("append").options(**options, txnAppId=state.name, txnVersion=0).save()


def has_open_aggregate(df: DataFrame) -> bool:
    """Whether a stream's earlier results can change. Lakeflow then rewrites the table, and so do we."""
    jvm: Any = df.sparkSession._jvm
    checker = jvm.org.apache.spark.sql.catalyst.analysis.UnsupportedOperationChecker
    modes = jvm.org.apache.spark.sql.streaming.OutputMode

    def allows(mode: Any) -> bool:
        try:
            checker.checkForStreaming(df._jdf.queryExecution().analyzed(), mode)
        except Exception:
            return False
        return True

    return not allows(modes.Append()) and allows(modes.Complete())
