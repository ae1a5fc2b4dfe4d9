"""Appends the new rows of every pipeline's event log to one Delta table.

Each log has a stream and a checkpoint of its own, so pipelines can come and go without
any log being read twice.
"""

from concurrent.futures import ThreadPoolExecutor

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

# Settings: the project's values take the place of these.
TARGET_TABLE = ""
CHECKPOINT_BASE = ""
MAX_WORKERS = 10
SOURCES: dict[str, str] = {}
# End of settings.

spark = SparkSession.builder.getOrCreate()


def labelled(events: DataFrame, pipeline: str) -> DataFrame:
    return events.withColumn("_source_pipeline", F.lit(pipeline))


def copy_new_events(pipeline: str) -> None:
    events = labelled(spark.readStream.table(SOURCES[pipeline]), pipeline)
    (
        events.writeStream.format("delta")
        .option("checkpointLocation", f"{CHECKPOINT_BASE}/{pipeline}")
        .option("mergeSchema", "true")
        .trigger(availableNow=True)
        .toTable(TARGET_TABLE)
        .awaitTermination()
    )


def union_event_logs() -> str:
    # A pipeline has no event log until its first update.
    ready = [name for name, log in SOURCES.items() if spark.catalog.tableExists(log)]
    if not ready:
        raise RuntimeError(f"No event log exists yet: {', '.join(SOURCES.values())}")
    # Left to themselves, the streams would race to create the table.
    if not spark.catalog.tableExists(TARGET_TABLE):
        no_events = labelled(spark.read.table(SOURCES[ready[0]]).limit(0), ready[0])
        no_events.write.format("delta").saveAsTable(TARGET_TABLE)
    with ThreadPoolExecutor(MAX_WORKERS) as pool:
        copies = {name: pool.submit(copy_new_events, name) for name in ready}
    faults = [f"{name}: {c.exception()}" for name, c in copies.items() if c.exception()]
    summary = f"Copied {len(ready) - len(faults)} of {len(SOURCES)} event logs."
    if waiting := [name for name in SOURCES if name not in copies]:
        summary += f" No log yet: {', '.join(waiting)}."
    if faults:
        raise RuntimeError("\n".join([summary, *faults]))
    return summary


print(union_event_logs())
