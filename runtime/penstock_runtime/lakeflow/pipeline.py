"""One pipeline: its session, its modules and what its files declare."""

import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import pyspark
from pyspark import cloudpickle

from .. import secrets, session
from ..refusal import Refusal
from ..warehouse import Name, Warehouse, folder_name, split_name
from . import api, dbutils
from .declarations import Declaration, Difference, Flow, Sink, Table, View
from .places import text_of

for alias, module in {"pyspark.pipelines": api, "dlt": api, "pyspark.dbutils": dbutils}.items():
    sys.modules[alias] = module
vars(pyspark).update(pipelines=api, dbutils=dbutils)

# Pipelines can start each other, and each has its own `custom_python_functions`.
_entered: list["Pipeline"] = []


class Pipeline:
    def __init__(self, settings: Mapping[str, Any], warehouse: Warehouse) -> None:
        self.name: str = settings["name"]
        self.folder = Path(settings["folder"])
        self.defaults: Name = (settings["catalog"].lower(), settings["schema"].lower())
        self.warehouse = warehouse
        own = {"pipelines.id": f"local-{self.name}", "spark.penstock.schema": self.defaults[1]}
        self.spark = session.new_session(warehouse.tables, {**own, "spark.sql.defaultCatalog": self.defaults[0]})
        session.add_catalog(self.spark, self.defaults[0])
        for key, value in settings["configuration"].items():
            secret = re.fullmatch(r"\{\{secrets/([^/]+)/(.+)\}\}", value)
            self.spark.conf.set(key, secrets.get(secret[1], secret[2]) if secret else value)
        self.modules: dict[str, ModuleType] = {}
        self.views: dict[Name, View] = {}
        self.targets: dict[Name, Table | Sink] = {}
        self.flows: list[Flow] = []
        self.views_read: set[Name] = set()
        self.load_errors: list[Exception] = []

    def qualify(self, name: Name) -> Name:
        """`LIVE.` is how a dataset of the same pipeline used to be named."""
        name = name[1:] if len(name) == 2 and name[0] == "live" else name
        return (*self.defaults[: max(0, 3 - len(name))], *name)

    def flows_into(self, name: Name) -> list[Flow]:
        return [flow for flow in self.flows if self.qualify(split_name(flow.target)) == name]

    def folder_of(self, name: Name) -> Path:
        target = self.targets[name]
        if isinstance(target, Sink):
            return self.warehouse.root / "sinks" / folder_name(self.name) / folder_name(name[2])
        return self.warehouse.folder(("_private", self.name, name[2]) if target.private else name)

    def execute(self, file: str) -> list[Difference]:
        """Runs one source file, as Lakeflow does, and takes in what it declares."""
        path = self.folder / file
        scope = {"__name__": "__main__", "__file__": str(path), "spark": self.spark, "dbutils": dbutils.DBUtils()}
        declared: list[Declaration] = []
        api.declared = declared
        exec(compile(path.read_bytes(), str(path), "exec"), scope)
        for each in declared:
            if isinstance(each, Flow):
                each.file = file
                self.flows.append(each)
            elif isinstance(each, View):
                each.file = file
                self.views[split_name(each.name)] = each
            elif isinstance(each, Table | Sink):
                self.add_target(each)
        self.send_modules_to_workers()
        return [each for each in declared if isinstance(each, Difference)]

    def add_target(self, target: Table | Sink) -> None:
        name = self.qualify(split_name(target.name))
        if self.targets.setdefault(name, target) is not target:
            raise Refusal("run-failed", f"`{target.name}` is declared twice")
        if isinstance(target, Table):
            session.add_catalog(self.spark, name[0])
            if target.private:
                self.spark.conf.set("spark.penstock.table." + ".".join(name), str(self.folder_of(name) / "data"))

    def own_modules(self) -> dict[str, ModuleType]:
        def is_own(module: ModuleType) -> bool:
            own = getattr(module, "__dict__", {})
            place = own.get("__file__") or next(iter(getattr(own.get("__path__"), "_path", [])), "")
            return str(place).startswith(f"{self.folder}/")

        return {name: module for name, module in list(sys.modules.items()) if is_own(module)}

    def send_modules_to_workers(self) -> None:
        for module in self.own_modules().values():
            cloudpickle.register_pickle_by_value(module)

    def attach(self) -> None:
        sys.path.insert(0, str(self.folder))
        sys.path_importer_cache.pop(str(self.folder), None)
        sys.modules.update(self.modules)
        session.activate(self.spark)

    def detach(self) -> None:
        self.modules = {name: sys.modules.pop(name) for name in self.own_modules()}
        sys.path.remove(str(self.folder))

    @contextmanager
    def entered(self) -> Iterator[None]:
        if _entered:
            _entered[-1].detach()
        _entered.append(self)
        self.attach()
        try:
            yield
        finally:
            _entered.pop().detach()
            if _entered:
                _entered[-1].attach()

    @contextmanager
    def configured(self, *layers: Mapping[str, Any] | None) -> Iterator[None]:
        settings = {key: text_of(value) for layer in layers for key, value in (layer or {}).items()}
        before = {key: self.spark.conf.get(key, None) for key in settings}
        try:
            for key, value in settings.items():
                self.spark.conf.set(key, value)
            yield
        finally:
            for key, old in before.items():
                self.spark.conf.unset(key) if old is None else self.spark.conf.set(key, old)
