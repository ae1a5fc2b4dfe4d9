"""`penstock run`."""

import tempfile
from typing import Any

from .faults import describe
from .lakeflow.update import Update
from .refusal import Refusal
from .warehouse import Warehouse


def handle(request: dict[str, Any]) -> dict[str, Any]:
    try:
        warehouse = Warehouse(request["warehouse"])
        if not request.get("validateOnly"):
            return run(Update(request, warehouse))
        # Tables are made, empty, in a scratch warehouse, so that the queries downstream have their columns.
        with tempfile.TemporaryDirectory(prefix="penstock-validate-") as scratch:
            return run(Update(request, Warehouse(scratch), fallback=warehouse))
    except Refusal as refusal:
        return {"tables": [], "faults": [describe(refusal)]}


def run(update: Update) -> dict[str, Any]:
    with update.warehouse.locked(), update.guarded():
        update.run_all()
    return {"tables": update.results, "faults": update.faults}
