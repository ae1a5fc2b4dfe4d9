"""`penstock run --stage`: runs generated dataflow jobs, each as soon as those that it waits for have ended."""

import importlib
import runpy
import sys
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import asdict
from pathlib import Path
from typing import Any

from . import secrets
from .channel import emit
from .faults import describe
from .hosts import watch_sockets
from .lakeflow.places import Places
from .refusal import Refusal
from .session import add_catalog, new_session
from .warehouse import Warehouse

Json = dict[str, Any]
HELPER = "penstock_dataflows"


def handle(request: Json) -> Json:
    modules, search_path = set(sys.modules), list(sys.path)
    sys.path.append(request["folder"])
    try:
        warehouse = Warehouse(request["warehouse"])
        with warehouse.locked():
            watch_sockets(request["allowHosts"])
            return {"results": schedule(request, runner(request, warehouse))}
    except Refusal as refusal:
        return {"results": [], "fault": describe(refusal)}
    finally:
        watch_sockets(None)
        # The project's code may have changed by the next request.
        sys.path[:] = search_path
        for name in set(sys.modules) - modules:
            file = getattr(sys.modules[name], "__file__", None) or ""
            if file.startswith((request["root"], request["folder"])) or name.startswith("datacoolie"):
                del sys.modules[name]


def runner(request: Json, warehouse: Warehouse) -> Callable[[Json], Json]:
    places = Places(Path(request["root"]), request["paths"], request["allowHosts"], warehouse.root / "files")

    def local_path(written: str) -> str:
        try:
            return places.path(written, reading=True)
        except Refusal:
            return places.path(written, reading=False)

    importlib.invalidate_caches()
    settings = importlib.import_module(f"{HELPER}.job").Settings(
        root=places.root,
        check=request["validateOnly"],
        local_secret=secrets.get,
        local_path=local_path,
        local_options=lambda options: places.options(options, reading=True),
        on_secret=secrets.hide,
        iceberg_catalog=request["icebergCatalog"],
    )
    new_session()

    def run(flow: Json) -> Json:
        # A session of its own keeps one dataflow's temporary views and settings from another.
        spark = new_session(warehouse.tables, flow["conf"])
        for catalog in flow["catalogs"]:
            add_catalog(spark, catalog)
        job = runpy.run_path(flow["job"])["JOB"]
        return asdict(job.execute(spark, settings))

    return run


def schedule(request: Json, run: Callable[[Json], Json]) -> list[Json]:
    """`request["dataflows"]` is in an order that `after` allows."""
    waiting = list(request["dataflows"])
    running: dict[Future[Json], tuple[str, float]] = {}
    ended: dict[str, Json] = {}

    def end(name: str, result: Json, seconds: float) -> None:
        ended[name] = {
            "name": name,
            "status": result["status"],
            "rowsRead": result.get("rows_read", 0),
            "rowsWritten": result.get("rows_written", 0),
            "message": result["message"],
            "notes": result.get("notes", []),
            "seconds": round(seconds, 1),
        }
        emit("ended", **ended[name])

    with ThreadPoolExecutor(request["workers"]) as pool:
        while waiting or running:
            failed = [name for name, result in ended.items() if result["status"] == "failed"]
            for flow in list(waiting):
                if failed and request["stopOnError"]:
                    end(flow["name"], {"status": "skipped", "message": f"not started, since {failed[0]} failed"}, 0)
                elif len(running) < request["workers"] and all(name in ended for name in flow["after"]):
                    running[pool.submit(run, flow)] = flow["name"], time.monotonic()
                else:
                    continue
                waiting.remove(flow)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                name, started = running.pop(future)
                error = future.exception()
                result = {"status": "failed", "message": describe(error)["message"]} if error else future.result()
                end(name, result, time.monotonic() - started)
    return [ended[flow["name"]] for flow in request["dataflows"]]
