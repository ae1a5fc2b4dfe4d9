"""Routes what users' code reads and writes through the run. The runtime's own calls pass straight to Spark."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Protocol

from delta.tables import DeltaTable
from pyspark.sql import DataFrame, DataFrameReader, DataFrameWriter, SparkSession
from pyspark.sql.classic.dataframe import DataFrame as ClassicDataFrame
from pyspark.sql.streaming.readwriter import DataStreamReader

from .places import Places

FILE_FORMATS = ("csv", "json", "parquet", "orc", "text", "xml")


@dataclass
class Source:
    """What a reader was told before `load`."""

    streaming: bool
    format: str = ""
    schema: Any = None
    options: dict[str, Any] = field(default_factory=dict)
    paths: list[str] = field(default_factory=list)


class Router(Protocol):
    @property
    def places(self) -> Places: ...

    def table(self, spark: SparkSession, name: str, streaming: bool, read: Callable[[str], DataFrame]) -> DataFrame: ...

    def sql(self, spark: SparkSession, text: str) -> str: ...

    def load(self, spark: SparkSession, source: Source) -> DataFrame: ...

    def view(self, name: tuple[str, ...]) -> DataFrame: ...

    def mention(self, spark: SparkSession, name: str) -> None: ...


_routers: list[Router | None] = [None]


@contextmanager
def routed(router: Router | None) -> Iterator[None]:
    _routers.append(router)
    try:
        yield
    finally:
        _routers.pop()


def local_path(path: str) -> str:
    router = _routers[-1]
    return router.places.path(path, reading=True) if router else path


def read_view(name: tuple[str, ...]) -> DataFrame:
    """Be it a batch or a stream."""
    router = _routers[-1]
    assert router
    with routed(None):
        return router.view(name)


def hook(owner: type, *names: str) -> Callable[[Callable[..., Any]], None]:
    """Replaces methods by `replacement(router, original, *arguments)` for as long as users' code runs."""

    def install(replacement: Callable[..., Any]) -> None:
        for name in names:
            original = getattr(owner, name)

            def method(*args: Any, _original: Any = original, **named: Any) -> Any:
                router = _routers[-1]
                if router is None:
                    return _original(*args, **named)
                with routed(None):
                    return replacement(router, _original, *args, **named)

            setattr(owner, name, functools.wraps(original)(method))

    return install


def told(io: Any) -> Source:
    source: Source = vars(io).setdefault("penstock", Source(isinstance(io, DataStreamReader)))
    return source


def remember(router: Router, original: Any, io: Any, *args: Any, **named: Any) -> Any:
    source, values = told(io), [*args, *named.values()]
    if original.__name__ == "option":
        source.options[values[0]] = values[1]
    elif original.__name__ == "options":
        source.options.update(named)
    else:
        setattr(source, original.__name__, values[0])
    # Spark's parser would refuse some schemas that Auto Loader takes, and `load` starts a new reader anyway.
    return io if original.__name__ == "schema" else original(io, *args, **named)


def load(router: Router, original: Any, reader: Any, path: Any = None, *more: Any, **named: Any) -> DataFrame:
    source, method = told(reader), original.__name__
    if method in ("json", "csv", "xml") and not isinstance(path, str | list):
        return original(reader, path, *more, **{"schema": source.schema, **named})  # type: ignore[no-any-return]
    if method != "parquet":
        order = ("format", "schema") if method == "load" else ("schema",)
        named, more = {**dict(zip(order, more, strict=False)), **named}, ()
    source.format = (named.pop("format", None) or source.format) if method == "load" else method
    source.schema = named.pop("schema", None) or source.schema
    source.options.update(named)
    path = path or source.options.pop("path", None) or source.options.pop("paths", None)
    source.paths = [*([path] if isinstance(path, str) else path or []), *more]
    return router.load(reader._spark, source)


def read_table(router: Router, original: Any, reader: Any, tableName: str) -> DataFrame:
    return router.table(reader._spark, tableName, told(reader).streaming, lambda name: original(reader, name))


for each in (DataFrameReader, DataStreamReader):
    hook(each, "format", "option", "options", "schema")(remember)
    hook(each, "load", *FILE_FORMATS)(load)
    hook(each, "table")(read_table)
hook(DataFrameWriter, "format", "option", "options")(remember)


@hook(DataFrameReader, "jdbc")
def read_jdbc(router: Router, _: Any, reader: Any, url: str, table: str, **named: Any) -> DataFrame:
    properties = named.pop("properties", None) or {}
    named["partitionColumn"] = named.pop("column", None)
    options = {**told(reader).options, **properties, **named, "url": url, "dbtable": table}
    return router.load(reader._spark, Source(False, "jdbc", options=options))


@hook(SparkSession, "table")
def session_table(router: Router, original: Any, spark: SparkSession, tableName: str) -> DataFrame:
    return router.table(spark, tableName, False, lambda name: original(spark, name))


@hook(SparkSession, "sql")
def session_sql(router: Router, original: Any, spark: SparkSession, sqlQuery: str, *args: Any, **named: Any) -> Any:
    # With keywords the text is a template, which Spark's parser cannot read yet.
    return original(spark, sqlQuery if named.keys() - {"args"} else router.sql(spark, sqlQuery), *args, **named)


@hook(DataFrameWriter, "save", *FILE_FORMATS)
def save(router: Router, original: Any, writer: Any, path: str | None = None, *args: Any, **named: Any) -> None:
    options = {**told(writer).options, **{key: value for key, value in named.items() if isinstance(value, str)}}
    path = path or options.pop("path", None)
    local = router.places.options({**options, "path": path}, reading=False)
    writer.options(**{key: value for key, value in local.items() if key not in named})
    original(writer, None if original.__name__ == "save" else local["path"], *args, **named)


@hook(DataFrameWriter, "jdbc")
def write_jdbc(router: Router, original: Any, writer: Any, url: str, *args: Any, **named: Any) -> None:
    original(writer, router.places.options({"url": url}, reading=False)["url"], *args, **named)


@hook(DataFrameWriter, "saveAsTable", "insertInto")
def save_table(router: Router, original: Any, writer: Any, *args: Any, **named: Any) -> None:
    router.mention(writer._spark, args[0] if args else named.get("name") or named["tableName"])
    original(writer, *args, **named)


@hook(ClassicDataFrame, "writeTo")
def write_to(router: Router, original: Any, df: DataFrame, table: str) -> Any:
    router.mention(df.sparkSession, table)
    return original(df, table)


@hook(DeltaTable, "forName")
def delta_table(router: Router, original: Any, sparkSession: SparkSession, tableOrViewName: str) -> Any:
    router.mention(sparkSession, tableOrViewName)
    return original(sparkSession, tableOrViewName)


@hook(DeltaTable, "forPath")
def delta_path(router: Router, original: Any, sparkSession: SparkSession, path: str, *args: Any, **named: Any) -> Any:
    return original(sparkSession, router.places.path(path, reading=False), *args, **named)
