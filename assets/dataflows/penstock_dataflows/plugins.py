"""Users' own Python: source functions, readers of new formats, secret resolvers."""

from __future__ import annotations

import importlib
import inspect
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from types import ModuleType
from typing import TYPE_CHECKING, Any

from pyspark.sql import DataFrame

from . import database, files, records
from .columns import DataflowError

if TYPE_CHECKING:
    from .job import Run

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Connection:
    """A connection as users' code sees it, with its secrets looked up."""

    name: str
    format: str
    configure: Values = field(default_factory=dict)
    base_path: str | None = None
    catalog: str | None = None
    database: str | None = None

    @property
    def read_options(self) -> Values:
        return dict(self.configure.get("read_options") or {})


@dataclass(frozen=True)
class Source:
    connection: Connection
    schema_name: str | None = None
    table: str | None = None
    query: str | None = None
    watermark_columns: Sequence[str] = ()
    configure: Values = field(default_factory=dict)

    @property
    def path(self) -> str | None:
        parts = (self.connection.base_path, self.schema_name, self.table)
        return "/".join(filter(None, parts)) if parts[0] else None

    @property
    def full_table_name(self) -> str:
        place = (self.connection.catalog, self.connection.database)
        return ".".join(filter(None, (*place, self.schema_name, self.table)))

    @property
    def read_options(self) -> Values:
        own = self.configure.get("read_options") or {}
        return {**self.connection.read_options, **own}


class SparkEngine:
    """The `engine` of a source function or reader."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.spark = run.spark

    def execute_sql(self, sql: str) -> DataFrame:
        return self.spark.sql(sql)

    def create_dataframe(self, rows: Sequence[Values]) -> DataFrame | None:
        return records.to_frame(self.spark, rows)

    def read_table(self, name: str, fmt: str = "delta") -> DataFrame:
        return self.spark.table(name)

    def read_path(
        self, path: str, fmt: str, options: Values | None = None
    ) -> DataFrame | None:
        if fmt in files.EXTENSIONS:
            return files.read(self.run, fmt, path, options=options)
        reader = self.spark.read.format(fmt).options(**(options or {}))
        return reader.load(self.run.path(path))

    def read_database(
        self, query: str | None = None, table: str | None = None, *, options: Values
    ) -> DataFrame | None:
        """`options` are a database connection's keys, and `params` for `:name`s."""
        settings = dict(options)
        params = settings.pop("params", None) or {}

        def bind(match: re.Match[str]) -> str:
            return (
                database.literal(params[match[1]]) if match[1] in params else match[0]
            )

        query = query and re.sub(r"'[^']*'|::|:(\w+)", bind, query)
        return database.read(self.run, settings, table=table, query=query)


class BaseSourceReader:
    """Subclass this and write `_read_internal` to read a new format."""

    def __init__(self, engine: SparkEngine) -> None:
        self._engine = engine

    def read(self, source: Source, watermark: Values | None) -> DataFrame | None:
        return self._read_internal(source, watermark)

    def _read_internal(
        self, source: Source, watermark: Values | None
    ) -> DataFrame | None:
        return self._read_data(source, source.configure)

    def _read_data(self, source: Source, configure: Values) -> DataFrame | None:
        raise DataflowError(f"{type(self).__name__} must define `_read_internal`")

    def _apply_watermark_filter(self, df: DataFrame, *_: object) -> DataFrame:
        return self._engine.run.watermark.filter(df)

    def _finalize_read(self, df: Any, *_: object) -> Any:
        """DataCoolie's readers filter, count and log here. The job does all that."""
        return df

    _apply_filter_expression = _set_source_action = _finalize_read


class BaseSecretResolver:
    """Subclass this and write `resolve(key, source)` to serve a secret prefix."""


def installed(kind: str) -> dict[str, str]:
    """The `sources` or `resolvers` that installed packages register."""
    return {
        point.name: point.value
        for group in ("datacoolie", "penstock")
        for point in entry_points(group=f"{group}.{kind}")
        if not point.value.startswith("datacoolie.")
    }


def _answer_to_datacoolie() -> None:
    """Lets a plug-in keep the imports that it had under DataCoolie."""
    modules: dict[str, dict[str, object]] = {
        "sources.base": {"BaseSourceReader": BaseSourceReader},
        "core.models": {"Source": Source, "Connection": Connection},
        "core.secret_resolver": {"BaseSecretResolver": BaseSecretResolver},
        "engines.spark_engine": {"SparkEngine": SparkEngine},
        "engines.polars_engine": {"PolarsEngine": type("PolarsEngine", (), {})},
    }
    for path, members in modules.items():
        parts = ["datacoolie", *path.split(".")]
        for depth in (1, 2, 3):
            name = ".".join(parts[:depth])
            module = sys.modules.setdefault(name, ModuleType(name))
        for name, member in members.items():
            vars(module).setdefault(name, member)


def load(target: str) -> Any:
    """What `package.module:name` or `package.module.name` names."""
    _answer_to_datacoolie()
    module, _, name = target.rpartition(":" if ":" in target else ".")
    try:
        return getattr(importlib.import_module(module), name)
    except (ImportError, AttributeError) as error:
        raise DataflowError(f"`{target}` cannot be loaded: {error}") from error


def _frame(result: object, origin: str) -> DataFrame | None:
    if result is not None and not hasattr(result, "sparkSession"):
        kind = type(result).__name__
        raise DataflowError(f"`{origin}` returned a {kind}, not a Spark DataFrame")
    return result  # type: ignore[return-value]


def read_function(run: Run, target: str, source: Source) -> DataFrame | None:
    function = load(target)
    offered = {
        "engine": SparkEngine(run),
        "source": source,
        "watermark_start": run.watermark.starts() or None,
        "watermark_end": None,
    }
    wanted = inspect.signature(function).parameters
    if "watermark" in wanted:
        offered["watermark"] = offered["watermark_start"]
    if not any(each.kind is each.VAR_KEYWORD for each in wanted.values()):
        offered = {name: offered[name] for name in offered if name in wanted}
    return _frame(function(**offered), target)


def read_format(
    run: Run, source: Source, reader: str | None = None
) -> DataFrame | None:
    name = source.connection.format
    target = reader or installed("sources").get(name)
    if target is None:
        raise DataflowError(
            f"there is no reader for the format `{name}`: name one under "
            "`dataflows.readers` in lhp.yaml, or install a package that registers one"
        )
    instance = load(target)(SparkEngine(run))
    return _frame(instance.read(source, run.watermark.starts() or None), target)
