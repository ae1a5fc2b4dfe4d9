"""Runs Spark's own AUTO CDC over FOLDER/request.json, and writes each table's rows after each run to answer.json."""

import json
import os
import socket
import sys
from pathlib import Path
from typing import Any

from pyspark import pipelines as dp
from pyspark.pipelines.graph_element_registry import graph_element_registration_context
from pyspark.pipelines.spark_connect_graph_element_registry import SparkConnectGraphElementRegistry
from pyspark.pipelines.spark_connect_pipeline import create_dataflow_graph, handle_pipeline_events, start_run
from pyspark.sql import SparkSession
from pyspark.sql.connect.session import SparkSession as RemoteSession

folder = Path(sys.argv[1])
request = json.loads((folder / "request.json").read_text())
with socket.create_server(("127.0.0.1", 0)) as probe:
    port = probe.getsockname()[1]
settings: dict[str, Any] = {
    "spark.master": "local[2]",
    "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
    "spark.connect.grpc.binding.address": "127.0.0.1",
    "spark.connect.grpc.binding.port": port,
    "spark.driver.extraClassPath": str(folder / "classes"),
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC",
    "spark.sql.catalog.memory": "MemoryCatalog",
    "spark.sql.pipelines.maxFlowRetryAttempts": 0,
    "spark.sql.adaptive.enabled": False,
    "spark.sql.artifact.isolation.enabled": False,
    "spark.sql.codegen.wholeStage": False,
    "spark.sql.shuffle.partitions": 1,
    "spark.ui.enabled": False,
    "spark.ui.showConsoleProgress": False,
}
server = SparkSession.builder.config(map=settings).getOrCreate()
spark = RemoteSession(f"sc://127.0.0.1:{port}")
landing = folder / "landing"
landing.mkdir()

answer = []
for index, batch in enumerate(request["batches"]):
    (landing / f"{index}.json").write_text("".join(json.dumps(event) + "\n" for event in batch))
    graph = create_dataflow_graph(spark, "memory", "s", {})
    with graph_element_registration_context(SparkConnectGraphElementRegistry(spark, graph)):
        dp.temporary_view(name="events")(lambda: spark.readStream.schema(request["schema"]).json(str(landing)))
        for name, config in request["tables"].items():
            sequence = config["sequence_by"]
            dp.create_streaming_table(name)
            dp.create_auto_cdc_flow(
                target=name,
                source="events",
                keys=config["keys"],
                sequence_by=sequence if isinstance(sequence, str) else f"struct({', '.join(sequence)})",
                apply_as_deletes=config["apply_as_deletes"],
                column_list=config["column_list"],
                stored_as_scd_type=config["scd_type"],
                **{key: value for key, value in config.items() if key.startswith("track_")},
            )
    handle_pipeline_events(start_run(spark, graph, None, False, None, False, (folder / "storage").as_uri()))
    tables = {name: server.table(f"memory.s.{name}").drop("__spark_autocdc_metadata") for name in request["tables"]}
    answer.append({name: [row.asDict(recursive=True) for row in df.collect()] for name, df in tables.items()})
(folder / "answer.json").write_text(json.dumps(answer))
# At a normal exit the Connect client would wait for ever on a server that has gone.
os._exit(0)
