"""Hands the results of this pipeline's data tests to the project's provider.

The provider is called once, when the update ends. A hook cannot fail an update: what
goes wrong here shows in the pipeline's event log.
"""

import json
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from pyspark import pipelines as dp
from pyspark.sql import SparkSession

# Settings: the project's values take the place of these.
provider: Any = None
PIPELINE = ""
TEST_IDS: dict[str, str] = {}
PROVIDER_CONFIG: dict[str, Any] = {}
# End of settings.

LAST_STATES = ("COMPLETED", "FAILED", "CANCELED", "STOPPING")
TABLES = {table.lower(): table for table in TEST_IDS}

unpublished: list[dict[str, Any]] = []


def collect(flow: str, expectations: list[dict[str, Any]]) -> None:
    table = TABLES.get(flow.split(".")[-1].strip("`").lower())
    if table is None:
        return
    for expectation in expectations:
        failed = int(expectation.get("failed_records", 0))
        unpublished.append(
            {
                "test_id": TEST_IDS[table],
                "flow_name": table,
                "expectation_name": expectation.get("name", "unknown"),
                "passed_records": int(expectation.get("passed_records", 0)),
                "failed_records": failed,
                "status": "FAIL" if failed else "PASS",
                "collected_at": datetime.now(ZoneInfo("UTC")).isoformat(),
            }
        )


def publish(origin: dict[str, Any], state: str) -> None:
    results = unpublished.copy()
    unpublished.clear()
    outcome = provider(
        results=results,
        config=dict(PROVIDER_CONFIG),
        context={
            "pipeline_id": origin.get("pipeline_id", ""),
            "update_id": origin.get("update_id", ""),
            "pipeline_name": PIPELINE,
            "terminal_state": state,
        },
        spark=SparkSession.builder.getOrCreate(),
    )
    if isinstance(outcome, dict) and outcome.get("failed"):
        message = f"{outcome['failed']} of {len(results)} test results went unpublished"
        raise RuntimeError(message)


@dp.on_event_hook(max_allowable_consecutive_failures=None)
def test_reporting_hook(event: dict[str, Any]) -> None:
    origin = event.get("origin") or {}
    details = event.get("details") or {}
    if isinstance(details, str):
        details = json.loads(details)
    quality = details.get("flow_progress", {}).get("data_quality") or {}
    collect(origin.get("flow_name") or "", quality.get("expectations") or [])
    state = details.get("update_progress", {}).get("state")
    if state in LAST_STATES and unpublished:
        publish(origin, state)
