"""Folders of flat files, as sources and as destinations."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

from pyspark.errors import AnalysisException
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from . import records
from .columns import FILE_COLUMNS, FILE_TIME, DataflowError, find_key
from .moments import UTC, as_moment, in_zone

if TYPE_CHECKING:
    from .job import Run

Options = Mapping[str, Any]

FOLDER_KEY = "__date_folder_partition__"
EXTENSIONS = {
    "csv": "csv",
    "json": "json",
    "jsonl": "jsonl|ndjson|json",
    "parquet": "parquet",
    "avro": "avro",
    "excel": "xlsx|xlsm",
}
_UNITS = ("year", "month", "day", "hour")


def _unglob(path: str) -> str:
    return re.sub(r"([*?\[\]{}\\])", r"\\\1", path)


def _list(run: Run, folder: str, pattern: str | None) -> list[tuple[str, int]]:
    """Each file's path, and its time in microseconds."""
    reader = run.spark.read.format("binaryFile").option("recursiveFileLookup", True)
    try:
        found = reader.option("pathGlobFilter", pattern or "*").load(_unglob(folder))
        rows = found.select("path", F.unix_micros("modificationTime")).collect()
    except AnalysisException as error:
        if "PATH_NOT_FOUND" not in str(error):
            raise
        raise DataflowError(f"the folder {folder} does not exist") from None
    return sorted((path, time) for path, time in rows)


def _inside(folder: str, path: str) -> str:
    """Empty if the folder is the file itself. Spark may have respelt the scheme."""
    tail = re.sub(r"^\w[\w+.-]+:/+", "", folder).strip("/")
    return path.partition(f"/{tail}/")[2]


def _folder_date(pattern: str, inside: str) -> tuple[datetime | None, str]:
    """The date of the folder that a file is in, and the file's path below it."""
    regex = re.escape(pattern.strip("/"))
    for unit in _UNITS:
        digits = r"\d{4}" if unit == "year" else r"\d{1,2}"
        regex = regex.replace(rf"\{{{unit}\}}", f"(?P<{unit}>{digits})", 1)
        regex = regex.replace(rf"\{{{unit}\}}", digits)
    match = re.match(f"{regex}/", inside)
    if not match:
        return None, inside
    parts = {"month": 1, "day": 1, "hour": 0, **match.groupdict()}
    year, month, day, hour = (int(parts[unit]) for unit in _UNITS)
    try:
        moment = datetime(year, month, day, hour, tzinfo=UTC)
    except ValueError:
        return None, inside
    return moment, inside[match.end() :]


def _choose(
    run: Run, kind: str, folder: str, options: Options, dates: str | None, deep: bool
) -> list[str]:
    glob = options.get("pathGlobFilter")
    suffix = re.compile(rf"\.({EXTENSIONS[kind]})(\.(gz|bz2|zst|lz4|snappy|deflate))?$")
    progress = run.watermark
    first = as_moment(progress.start(FOLDER_KEY))
    if first and dates:
        # A look-back may end in the middle of a folder.
        first = _folder_date(dates, _dated(dates, in_zone(first)) + "/")[0]
    since = as_moment(progress.starts() and progress.start(FILE_TIME))
    chosen, strays, days = [], [], []
    for path, time in _list(run, folder, glob):
        inside = _inside(folder, path)
        day, below = _folder_date(dates, inside) if dates else (None, inside)
        *folders, name = below.split("/")
        if name.startswith("~$"):  # Excel's lock on an open workbook
            continue
        placed = (day or not dates) and (deep or all("=" in f for f in folders))
        if inside and not (placed and (glob or suffix.search(name.lower()))):
            strays.append(inside)
        elif first and day and day < first:
            continue
        elif not since or time > round(in_zone(since).timestamp() * 1e6):
            chosen.append(path)
            days += [day] if day else []
    if strays:
        run.notes.append(
            f"left out {len(strays)} of the files in {folder} for their extension "
            f"or sub-folder, such as {strays[0]}"
        )
    if days:
        stored = as_moment(progress.stored.get(FOLDER_KEY))
        days += [in_zone(stored)] if stored else []
        progress.reached[FOLDER_KEY] = max(days).isoformat()
    return chosen


def _dated(pattern: str, moment: datetime) -> str:
    for unit in _UNITS:
        pattern = pattern.replace(f"{{{unit}}}", f"{getattr(moment, unit):02}")
    return pattern.strip("/")


def read(
    run: Run,
    kind: str,
    path: str,
    *,
    options: Options | None = None,
    date_folders: str | None = None,
    sub_folders: bool = False,
) -> DataFrame | None:
    """The files that the watermark has not passed, with the name and time of each."""
    folder = run.path(path)
    if folder in run.settings.planned:
        return run.spark.createDataFrame([], run.settings.planned[folder])
    options = dict(options or {})
    deep = sub_folders or str(options.pop("recursiveFileLookup", "")).lower() == "true"
    paths = _choose(run, kind, folder, options, date_folders, deep)
    if not paths:
        return None
    if kind == "excel":
        return _read_workbooks(run, paths, options)
    if any("=" in _inside(folder, each).rpartition("/")[0] for each in paths):
        # So that folders such as region=north become columns.
        options.setdefault("basePath", folder)
    reader = run.spark.read.format("json" if kind == "jsonl" else kind)
    plain = [_unglob(each) for each in paths]
    if kind == "csv" and plain != paths:
        # In multiLine mode Spark's look for a header takes `a[1].csv` as a pattern.
        by_line = {**options, "multiLine": False}
        reader = reader.schema(run.spark.read.options(**by_line).csv(plain).schema)
    df = reader.options(**options).load(plain)
    if not df.columns:
        return None
    # Spark gives names as in a URL, except that a plus is a plus.
    name, full = (
        F.url_decode(F.replace(F.col(f"_metadata.{part}"), F.lit("+"), F.lit("%2B")))
        for part in ("file_name", "file_path")
    )
    values = (name, full, F.col("_metadata.file_modification_time"))
    return df.withColumns(dict(zip(FILE_COLUMNS, values, strict=True)))


def _read_workbooks(run: Run, paths: list[str], options: Options) -> DataFrame | None:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise DataflowError("an excel source needs the package openpyxl") from None
    found = run.spark.read.format("binaryFile").load([_unglob(p) for p in paths])
    found = found.select("path", F.unix_micros("modificationTime"), "content")
    wanted, header = options.get("sheet_name", 0), options.get("header", 0)
    rows: list[dict[str, Any]] = []
    for path, time, content in found.toLocalIterator():
        try:
            book = load_workbook(io.BytesIO(content), data_only=True)
            sheet = book.worksheets[wanted] if isinstance(wanted, int) else book[wanted]
        except (KeyError, IndexError):
            raise DataflowError(f"{path} has no sheet `{wanted}`") from None
        except Exception as error:
            raise DataflowError(f"{path} is not a workbook: {error}") from error
        modified = datetime.fromtimestamp(time / 1e6, UTC)
        values = (path.rpartition("/")[2], path, modified)
        about = dict(zip(FILE_COLUMNS, values, strict=True))
        cells = list(sheet.iter_rows(values_only=True))
        rows += [{**row, **about} for row in _sheet_rows(path, cells, header)]
    return records.to_frame(run.spark, rows)


def _sheet_rows(
    path: str, cells: list[tuple[Any, ...]], header: object
) -> list[dict[str, Any]]:
    """`header` is the index of the row of names, or false or None if there is none."""
    named = str(header).lower() not in ("false", "none")
    skip = int(str(header)) if str(header).isdigit() else 0
    filled = [row for row in cells[skip:] if any(cell is not None for cell in row)]
    titles = filled.pop(0) if named and filled else ()
    names: dict[str, int] = {}
    for index in range(max(map(len, filled), default=0)):
        title = titles[index] if titles else None
        if title is None and all(row[index] is None for row in filled):
            continue
        name = f"_c{index}" if title is None else str(title).strip()
        if names.setdefault(name, index) != index:
            raise DataflowError(f"{path} has two columns headed `{name}`")
    return [{name: row[index] for name, index in names.items()} for row in filled]


class Folder:
    """A destination of flat files."""

    def __init__(
        self,
        run: Run,
        kind: str,
        path: str,
        *,
        partition_by: Sequence[str] = (),
        date_folders: str | None = None,
        options: Options | None = None,
    ) -> None:
        self.run = run
        self.kind = "json" if kind == "jsonl" else kind
        self.path = run.path(path)
        self.below = f"/{_dated(date_folders, run.now)}" if date_folders else ""
        self.partition_by = partition_by
        self.options = options or {}

    def holds(self, run_id: str) -> bool:
        # Files appear one by one, so some rows of a run do not vouch for the rest.
        return False

    def last_note(self, prefix: str) -> None:
        return None

    def append(self, df: DataFrame) -> None:
        self._save(df, "append")

    def overwrite(self, df: DataFrame) -> None:
        # Spark empties the folder first, so a bad row must fail before it starts.
        self._save(df.localCheckpoint(), "overwrite")

    def _save(self, df: DataFrame, mode: str) -> None:
        by = [find_key(df, name, "partition_columns") for name in self.partition_by]
        if self.run.settings.check:
            self.run.plan(self.path, df)
            return
        writer = df.write.format(self.kind).mode(mode).options(**self.options)
        writer.partitionBy(*by).save(self.path + self.below)
