"""Databases: SQLite through Python's own driver, and the others through JDBC."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qsl, quote_plus, unquote, urlsplit

from pyspark.sql import DataFrame
from pyspark.sql import functions as F
from pyspark.sql import types as T

from . import records
from .columns import DataflowError, col, find
from .moments import as_moment

if TYPE_CHECKING:
    from .job import Run

_SYSTEMS = {
    "postgresql": (5432, "jdbc:postgresql://{host}:{port}/{database}"),
    "mysql": (3306, "jdbc:mysql://{host}:{port}/{database}"),
    "mssql": (1433, "jdbc:sqlserver://{host}:{port};databaseName={database}"),
    "oracle": (1521, "jdbc:oracle:thin:@//{host}:{port}/{database}"),
}
_DRIVERS = {
    "jdbc:postgresql:": "org.postgresql.Driver",
    "jdbc:mysql:": "com.mysql.cj.jdbc.Driver",
    "jdbc:sqlserver:": "com.microsoft.sqlserver.jdbc.SQLServerDriver",
    "jdbc:oracle:": "oracle.jdbc.OracleDriver",
}
_ALIASES = {"postgres": "postgresql", "mariadb": "mysql", "sqlserver": "mssql"}
_OURS = {"url", "database_type", "host", "port", "database", "username", "auth_type"}


def literal(value: object) -> str:
    """A value in standard SQL."""
    if value is None or isinstance(value, int | float):
        return "NULL" if value is None else str(value)
    return "'" + str(value).replace("'", "''") + "'"


def read(
    run: Run,
    connection: Mapping[str, Any],
    *,
    table: str | None = None,
    query: str | None = None,
    where: str | None = None,
) -> DataFrame | None:
    """`table`, `query` and `where` are SQL in the database's own dialect."""
    # A line break ends any comment that the user's SQL closes with.
    rows = f"(\n{query.rstrip().rstrip(';')}\n) q" if query else table
    sql = f"SELECT * FROM {rows}" + (f" WHERE (\n{where}\n)" if where else "")
    options = jdbc_options(connection)
    if options["url"].startswith("jdbc:sqlite:"):
        return _read_sqlite(run, options["url"].removeprefix("jdbc:sqlite:"), sql)
    run.secrets.hide(options.get("password", ""))
    reader = run.spark.read.format("jdbc").options(
        **run.settings.local_options(options)
    )
    df = reader.option("dbtable", f"({sql}) src").load()
    # Spark sends the watermark to the database, except where it must parse text first.
    floors = run.watermark.floors()
    names = {find(df, c, "watermark_columns"): floor for c, floor in floors.items()}
    if any(isinstance(df.schema[name].dataType, T.StringType) for name in names):
        test = F.lit(False)
        for name, floor in names.items():
            kind = df.schema[name].dataType
            if isinstance(kind, T.StringType) and not isinstance(floor, str):
                return df
            test |= col(name) >= F.lit(floor).cast(kind)
        return df.where(test)
    return df


def jdbc_options(connection: Mapping[str, Any]) -> dict[str, str]:
    """Spark's options for a connection, whose `url` may be JDBC's or SQLAlchemy's."""
    given = {key: value for key, value in connection.items() if value is not None}
    if "username" in given:
        given["user"] = given["username"]
    url = str(given.get("url", ""))
    if url.startswith("jdbc:"):
        # SQL Server's URLs are not percent-encoded.
        url = _filled(url, given, encode=not url.startswith("jdbc:sqlserver:"))
    else:
        if url:
            given.update(_from_url(_filled(url, given, encode=True)))
        system = str(given.get("database_type", "")).lower()
        system = _ALIASES.get(system, system)
        if system == "sqlite":
            return {"url": f"jdbc:sqlite:{given.get('database', '')}"}
        if system not in _SYSTEMS:
            raise DataflowError(
                "the connection's url must start with `jdbc:`, `sqlite:` or one of "
                + ", ".join(f"`{name}:`" for name in _SYSTEMS)
            )
        port, layout = _SYSTEMS[system]
        url = layout.format_map(
            {"host": "localhost", "port": port, "database": "", **given}
        )
    options = {
        key: str(value).lower() if isinstance(value, bool) else str(value)
        for key, value in given.items()
        if key not in _OURS
    }
    for prefix, driver in _DRIVERS.items():
        if url.startswith(prefix) and "." not in options.get("driver", ""):
            options["driver"] = driver
    _sign_in(options, str(given.get("auth_type", "")), url.startswith("jdbc:sqlserver"))
    return {**options, "url": url}


def _filled(url: str, given: Mapping[str, Any], encode: bool) -> str:
    def fill(match: re.Match[str]) -> str:
        value = str(given.get(match[1], ""))
        secret = encode and match[1] in ("user", "password")
        return quote_plus(value).replace("+", "%20") if secret else value

    return re.sub(r"\{(user|password|host|port|database)\}", fill, url)


def _from_url(url: str) -> dict[str, Any]:
    parts = urlsplit(url)
    host = parts.hostname
    found = {
        **dict(parse_qsl(parts.query)),
        "database_type": parts.scheme.partition("+")[0],
        "host": f"[{host}]" if host and ":" in host else host,
        "port": parts.port,
        "database": unquote(parts.path[1:]),
        "user": unquote(parts.username or ""),
        "password": unquote(parts.password or ""),
    }
    if "service_name" in found:
        found["database"] = found.pop("service_name")
    return {key: value for key, value in found.items() if value}


def _sign_in(options: dict[str, str], auth_type: str, sql_server: bool) -> None:
    token = options.pop("token", "")
    # SQL Server's driver learns the tenant from the server.
    options.pop("tenant_id", None)
    if auth_type == "access_token" and sql_server:
        options.pop("user", None)
        options["accessToken"] = token
    elif auth_type == "access_token":
        options["password"] = token
    elif auth_type == "service_principal":
        options["authentication"] = "ActiveDirectoryServicePrincipal"
    elif auth_type == "managed_identity":
        options["authentication"] = "ActiveDirectoryMSI"
        if "user" in options:
            options["msiClientId"] = options.pop("user")


def _read_sqlite(run: Run, file: str, sql: str) -> DataFrame | None:
    """Spark has no SQLite dialect: through JDBC it cuts integers to 32 bits."""
    path = Path(run.path(file))
    if not path.is_file():
        raise DataflowError(f"the SQLite file {path} does not exist")
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as db:
            db.execute(f"CREATE TEMP VIEW penstock_source AS {sql}")
            about = db.execute("PRAGMA table_info(penstock_source)")
            declared = {row[1]: row[2].upper() for row in about}
            tests, values = _sqlite_bounds(run, declared)
            limit = " LIMIT 100" if run.settings.check else ""
            found = db.execute(f"SELECT * FROM penstock_source{tests}{limit}", values)
            rows = [dict(zip(declared, row, strict=True)) for row in found]
    except sqlite3.Error as error:
        raise DataflowError(f"SQLite could not read {path}: {error}") from None
    kinds = {name: _sqlite_type(text) for name, text in declared.items()}
    for name, kind in kinds.items():
        typed = [_sqlite_value(row[name], kind) for row in rows]
        # SQLite lets any column hold anything, so the declared type may not fit.
        if all(
            (row[name] is None) == (t is None)
            for row, t in zip(rows, typed, strict=True)
        ):
            for row, value in zip(rows, typed, strict=True):
                row[name] = value
    return records.to_frame(run.spark, rows, kinds)


def _sqlite_bounds(run: Run, declared: Mapping[str, str]) -> tuple[str, list[Any]]:
    floors = run.watermark.floors()
    kinds = {name.lower(): _sqlite_type(text) for name, text in declared.items()}
    for column, floor in floors.items():
        textual = isinstance(kinds.get(column.lower()), T.StringType)
        comparable = isinstance(floor, str) or (
            isinstance(floor, int | float) and not textual
        )
        if column.lower() not in kinds or not comparable:
            return "", []
    tests = " OR ".join('"{}" >= ?'.format(c.replace('"', '""')) for c in floors)
    return f" WHERE {tests}" if tests else "", list(floors.values())


def _sqlite_type(declared: str) -> T.DataType | None:
    rules: list[tuple[str, T.DataType]] = [
        ("INT", T.LongType()),
        ("CHAR|CLOB|TEXT", T.StringType()),
        ("REAL|FLOA|DOUB|DEC|NUM", T.DoubleType()),
        ("BOOL", T.BooleanType()),
        ("DATETIME|TIMESTAMP", T.TimestampNTZType()),
        ("DATE", T.DateType()),
    ]
    return next((kind for names, kind in rules if re.search(names, declared)), None)


def _sqlite_value(value: Any, kind: T.DataType | None) -> Any:
    """The value in its column's declared type, or None if it has no such form."""
    if isinstance(kind, T.DoubleType):
        return (
            float(value)
            if isinstance(value, int | float) and float(value) == value
            else None
        )
    if isinstance(kind, T.BooleanType):
        return bool(value) if value in (0, 1) else None
    if isinstance(kind, T.DateType):
        moment = as_moment(value)
        return moment.date() if moment and len(value) == 10 else None
    return as_moment(value) if isinstance(kind, T.TimestampNTZType) else value
