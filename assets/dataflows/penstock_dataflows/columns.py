"""Finding columns by the names that metadata gives them, and quoting for Spark SQL."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

SCD2_COLUMNS = ("__valid_from", "__valid_to", "__is_current")
FILE_TIME = "__file_modification_time"
FILE_COLUMNS = ("__file_name", "__file_path", FILE_TIME)
RUN_ID = "__dataflow_run_id"
SYSTEM_COLUMNS = ("__created_at", "__updated_at", "__updated_by", RUN_ID)
FRAMEWORK_COLUMNS = SCD2_COLUMNS + FILE_COLUMNS + SYSTEM_COLUMNS


class DataflowError(Exception):
    """A fault in the metadata, the data or the surroundings. Its text says it all."""


def quote(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def literal(text: str) -> str:
    # Spark would replace ${...} even inside quotes.
    escaped = text.replace("\\", "\\\\").replace("'", "\\'").replace("$", "\\u0024")
    return f"'{escaped}'"


def col(name: str) -> Column:
    """The column of exactly this name, dots and all."""
    return F.col(quote(name))


def lookup(df: DataFrame, name: str) -> str | None:
    """The column's own spelling of a name given in any letter case."""
    if name in df.columns:
        return name
    return next((each for each in df.columns if each.lower() == name.lower()), None)


def find(df: DataFrame, name: str, setting: str) -> str:
    found = lookup(df, name)
    if found is None:
        raise DataflowError(
            f"{setting} names the column `{name}`, "
            f"but the columns are {', '.join(df.columns)}"
        )
    return found


def find_all(
    df: DataFrame, names: Sequence[str], setting: str, optional: bool = False
) -> list[str]:
    return [find(df, n, setting) for n in names if not optional or lookup(df, n)]


def find_key(df: DataFrame, name: str, setting: str) -> str:
    """As `find`, for a name that may be spelt as before or as after sanitising."""
    for spelling in (name, sanitised(name), sanitised(name, snake=True)):
        if found := lookup(df, spelling):
            return found
    wanted = sanitised(name).replace("_", "")
    close = [c for c in df.columns if sanitised(c).replace("_", "") == wanted]
    return close[0] if len(close) == 1 else find(df, name, setting)


def sanitised(name: str, snake: bool = False) -> str:
    if name.startswith("_"):
        return name
    words = name
    if snake:
        words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name)
    plain = re.sub(r"[^a-z0-9]+", "_", words.lower()).strip("_")
    return f"_{plain}" if plain[:1].isdigit() else plain or name


NUMERAL = r"^ *-?[0-9]{1,28}([.][0-9]{1,10})? *$"


def as_number(sql: str) -> str:
    """SQL for the number that a text spells, or null, so that 10 sorts after 9."""
    return f"CASE WHEN {sql} RLIKE '{NUMERAL}' THEN CAST({sql} AS DECIMAL(38,10)) END"
