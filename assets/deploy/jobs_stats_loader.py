"""Finds the job run that started each recent pipeline update."""

import json
import time
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from databricks.sdk import WorkspaceClient
from databricks.sdk.errors import NotFound, PermissionDenied
from pyspark.sql import DataFrame, SparkSession

SCHEMA = """
    pipeline_id STRING, pipeline_name STRING, update_id STRING,
    job_id STRING, job_run_id STRING, job_name STRING,
    job_run_start_time TIMESTAMP, job_run_end_time TIMESTAMP, job_run_status STRING,
    pipeline_tags STRING, job_tags STRING
"""
JOBS = "/api/2.2/jobs"
PIPELINES = "/api/2.0/pipelines"


def pages(api: Any, path: str, key: str, **query: Any) -> Iterator[dict[str, Any]]:
    while True:
        page = api.do("GET", path, query=query)
        yield from page.get(key, [])
        if not page.get("next_page_token"):
            return
        query["page_token"] = page["next_page_token"]


def timestamp(milliseconds: int | None) -> datetime | None:
    if not milliseconds:
        return None
    return datetime.fromtimestamp(milliseconds / 1000, ZoneInfo("UTC"))


def job_updates(api: Any, since: int) -> Iterator[tuple[Any, ...]]:
    @cache
    def describe(path: str, **query: Any) -> Any:
        """Nothing, for a job or pipeline that is deleted or hidden from this user."""
        try:
            return api.do("GET", path, query=query)
        except (NotFound, PermissionDenied) as error:
            print(f"Cannot read {path} {query}: {error}")
            return {}

    @cache
    def updates_of(pipeline_id: str) -> list[dict[str, Any]]:
        recent = []
        # The newest come first.
        for update in pages(api, f"{PIPELINES}/{pipeline_id}/updates", "updates"):
            if update["creation_time"] < since:
                break
            recent.append(update)
        return recent

    query = {"expand_tasks": True, "start_time_from": since}
    for run in pages(api, f"{JOBS}/runs/list", "runs", **query):
        tasks = run.get("tasks", [])
        if run.get("has_more"):
            tasks = pages(api, f"{JOBS}/runs/get", "tasks", run_id=run["run_id"])
        for task in tasks:
            pipeline_id = task.get("pipeline_task", {}).get("pipeline_id")
            if not pipeline_id or not task.get("start_time"):
                continue
            if not (pipeline := describe(f"{PIPELINES}/{pipeline_id}")):
                continue
            job = describe(f"{JOBS}/get", job_id=run["job_id"])
            start, end = task["start_time"], task.get("end_time") or float("inf")
            for update in updates_of(pipeline_id):
                if start <= update["creation_time"] <= end:
                    yield (
                        pipeline_id,
                        pipeline.get("name", ""),
                        update["update_id"],
                        str(run["job_id"]),
                        str(run["run_id"]),
                        run.get("run_name", ""),
                        timestamp(run.get("start_time")),
                        timestamp(run.get("end_time")),
                        run.get("state", {}).get("result_state", "UNKNOWN"),
                        json.dumps(pipeline.get("spec", {}).get("tags", {})),
                        json.dumps(job.get("settings", {}).get("tags", {})),
                    )


def get_jobs_stats(spark: SparkSession, parameters: dict[str, Any]) -> DataFrame:
    """A row for each update that began while a job's task was running its pipeline."""
    hours = int(parameters.get("lookback_hours", 7 * 24))
    since = int((time.time() - hours * 3600) * 1000)
    rows = list(job_updates(WorkspaceClient().api_client, since))
    return spark.createDataFrame(rows, SCHEMA)
