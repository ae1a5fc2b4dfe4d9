"""Keeps the Unity Catalog tags of this pipeline's tables and columns as declared.

A pipeline may not run `SET TAGS`, so an event hook calls the REST API instead. A hook
cannot fail an update: what goes wrong here shows in the pipeline's event log.
"""

import json
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from urllib.parse import quote

from databricks.sdk import WorkspaceClient
from databricks.sdk.errors import DatabricksError, NotFound
from pyspark import pipelines as dp

# Settings: the project's values take the place of these.
TABLE_TAGS: dict[str, dict[str, str]] = {}
COLUMN_TAGS: dict[str, dict[str, dict[str, str]]] = {}
REMOVE_UNDECLARED_TAGS = False
CONCURRENCY = 16
FAILURE_LIMIT: int | None = None
# End of settings.

# Called by path, because the SDK on older runtimes has no class for it.
API = "/api/2.1/unity-catalog/entity-tag-assignments"
LAST_STATES = ("COMPLETED", "FAILED", "CANCELED", "STOPPING")

# What is still to be tagged, as (table, column), with no column for the table itself.
pending: dict[tuple[str, str], dict[str, str]] = {
    (table, ""): tags for table, tags in TABLE_TAGS.items()
} | {
    (table, column): tags
    for table, columns in COLUMN_TAGS.items()
    for column, tags in columns.items()
}


def current_tags(api: Any, path: str) -> dict[str, str]:
    tags = {}
    query: dict[str, str] = {}
    while True:
        page = api.do("GET", path, query=query)
        for each in page.get("tag_assignments", []):
            tags[each["tag_key"]] = each.get("tag_value") or ""
        if not page.get("next_page_token"):
            return tags
        query = {"page_token": page["next_page_token"]}


def reconcile(api: Any, kind: str, name: str, wanted: dict[str, str]) -> list[str]:
    """Makes one table's or column's tags as wanted, and returns what was refused."""
    path = f"{API}/{kind}/{quote(name, safe='')}/tags"
    current = current_tags(api, path)
    refused = []
    for key in current | wanted if REMOVE_UNDECLARED_TAGS else wanted:
        tag = f"{path}/{quote(key, safe='')}"
        body = {
            "entity_type": kind,
            "entity_name": name,
            "tag_key": key,
            "tag_value": wanted.get(key),
        }
        try:
            if key not in wanted:
                api.do("DELETE", tag)
            elif key not in current:
                api.do("POST", API, body=body)
            elif current[key] != wanted[key]:
                api.do("PATCH", tag, query={"update_mask": "tag_value"}, body=body)
        except DatabricksError as error:
            refused.append(f"{name}, tag {key}: {error}")
    return refused


def apply_tags(entities: list[tuple[str, str]], last_chance: bool) -> None:
    if not entities:
        return
    api = WorkspaceClient().api_client

    def attempt(entity: tuple[str, str]) -> list[str]:
        table, column = entity
        kind, name = ("columns", f"{table}.{column}") if column else ("tables", table)
        try:
            faults = reconcile(api, kind, name, pending[entity])
        except OSError as error:
            # A materialized view does not exist until its flow has run.
            if isinstance(error, NotFound) and not last_chance:
                return []
            faults = [f"{name}: {error}"]
        del pending[entity]
        return faults

    with ThreadPoolExecutor(CONCURRENCY) as pool:
        faults = [fault for each in pool.map(attempt, entities) for fault in each]
    if faults:
        raise RuntimeError("Could not set tags on " + "; ".join(faults))


@dp.on_event_hook(max_allowable_consecutive_failures=FAILURE_LIMIT)
def uc_tagging_hook(event: dict[str, Any]) -> None:
    details = event.get("details") or {}
    if isinstance(details, str):
        details = json.loads(details)
    state = details.get("update_progress", {}).get("state")
    if state == "RUNNING" or state in LAST_STATES:
        apply_tags(list(pending), last_chance=state in LAST_STATES)
    elif details.get("flow_progress", {}).get("status") in ("COMPLETED", "IDLE"):
        # A continuous update never ends, so a table is also tagged after its flow.
        flow = event.get("origin", {}).get("flow_name", "").replace("`", "").lower()
        written = [entity for entity in pending if entity[0].lower() == flow]
        apply_tags(written, last_chance=False)
