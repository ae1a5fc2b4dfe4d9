"""The benchmark's yardstick: the job that a Spark engineer would write by hand for the same tables.

It takes events to arrive in order from one batch to the next, which lets it skip the work of a general CDC flow.
Usage: spark.py SETTINGS_JSON, then a folder a line on standard input. It answers each with JSON.
"""

import json
import sys
import time

from delta.tables import DeltaTable
from penstock_runtime import session
from pyspark.sql import DataFrame, SparkSession, Window
from pyspark.sql import functions as F

SCHEMA = "id BIGINT, seq BIGINT, name STRING, city STRING, amount DECIMAL(10,2)"


def update(spark: SparkSession, folder: str) -> dict[str, float]:
    bronze, history = f"{folder}/hand/bronze", f"{folder}/hand/history"

    def merge(batch: DataFrame, batch_id: int) -> None:
        in_order = Window.partitionBy("id").orderBy("seq")
        versions = batch.withColumns({"__START_AT": F.col("seq"), "__END_AT": F.lead("seq").over(in_order)})
        if batch_id == 0:
            versions.write.format("delta").save(history)
            return
        versions = versions.persist()
        firsts = versions.groupBy("id").agg(F.min("seq").alias("closes"))
        staged = versions.unionByName(firsts, allowMissingColumns=True)
        (
            DeltaTable.forPath(batch.sparkSession, history)
            .alias("t")
            .merge(staged.alias("s"), "t.id = s.id AND t.__END_AT IS NULL AND s.closes IS NOT NULL")
            .whenMatchedUpdate(set={"__END_AT": "s.closes"})
            .whenNotMatchedInsert("s.closes IS NULL", {name: f"s.{name}" for name in versions.columns})
            .execute()
        )
        versions.unpersist()

    started = time.monotonic()
    files = spark.readStream.schema(SCHEMA).csv(f"{folder}/landing", header=True)
    load = files.writeStream.format("delta").option("checkpointLocation", f"{bronze}_checkpoint")
    load.trigger(availableNow=True).start(bronze).awaitTermination()
    rows = spark.readStream.format("delta").load(bronze)
    rows = rows.observe("rules", F.count_if(F.expr("amount <= 0")), F.count_if(F.expr("city IS NULL")))
    merging = rows.where("amount > 0").writeStream.foreachBatch(merge)
    merging.option("checkpointLocation", f"{history}_checkpoint").trigger(availableNow=True).start().awaitTermination()
    return {"seconds": time.monotonic() - started}


if __name__ == "__main__":
    settings = json.loads(sys.argv[1])
    session.configure(None, settings["jars"], settings["conf"])
    for line in sys.stdin:
        print(json.dumps(update(session.new_session(), line.strip())), flush=True)
    session.stop()
