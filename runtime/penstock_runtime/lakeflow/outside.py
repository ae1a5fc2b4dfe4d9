"""Tables that no pipeline here writes: local files stand in for them, copied into the warehouse as Delta."""

import glob
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pyspark.sql import DataFrame, SparkSession

from ..refusal import Refusal
from ..warehouse import commit_info, latest_version
from .places import text_of
from .tables import cast_to, parse_columns

FORMATS = {"jsonl": "json", "ndjson": "json", "tsv": "csv", "txt": "text"}
MARK = "penstock copied "


def files_at(path: Path) -> list[Path]:
    found = [Path(each) for each in glob.glob(str(path))] if not path.exists() else [path]
    files = [file for each in found for file in (each.rglob("*") if each.is_dir() else [each]) if file.is_file()]
    return sorted(file for file in files if not file.name.startswith((".", "_")))


def read_files(spark: SparkSession, files: list[Path], stand_in: Mapping[str, Any]) -> DataFrame:
    suffix = Path(files[0].name.removesuffix(".gz")).suffix[1:].lower()
    kind = stand_in.get("format") or FORMATS.get(suffix, suffix)
    options = {"mode": "FAILFAST"}
    if kind == "csv":
        options |= {"header": "true", "inferSchema": "true", "escape": '"', "multiLine": "true"}
        options |= {"enforceSchema": "false", "sep": "\t" if suffix == "tsv" else ","}
    if kind == "json" and suffix == "json" and files[0].suffix != ".gz":
        with open(files[0], encoding="utf-8-sig", errors="replace") as text:
            options["multiLine"] = text_of(text.read(1000).lstrip().startswith("["))
    options |= {key: text_of(value) for key, value in stand_in.get("options", {}).items()}
    schema = parse_columns(stand_in["schema"]) if stand_in.get("schema") else None
    df = spark.read.load([glob_safe(file) for file in files], kind, schema, **options)
    return df.withColumns({name: df[name].cast("binary") for name in stand_in.get("binary", [])})


def glob_safe(path: Path | str) -> str:
    return "".join("\\" + character if character in "*?[]{}\\" else character for character in str(path))


def copy_in(spark: SparkSession, stand_in: Mapping[str, Any], data: Path, rows: int | None) -> None:
    """Appends new files, so that streams take just those. Any other change replaces the rows."""
    files = files_at(Path(stand_in["path"]))
    if not files:
        raise Refusal(
            "no-local-data", f"there is no file at `{stand_in['path']}`", "correct the path in `local.tables`"
        )
    marks = {str(file): [file.stat().st_size, file.stat().st_mtime_ns] for file in files}
    state = {"settings": [dict(stand_in), rows], "files": marks}
    # The record is part of the commit, so it cannot disagree with the rows.
    notes = (commit_info(data, version).get("userMetadata", "") for version in range(latest_version(data), -1, -1))
    last = next((json.loads(note.removeprefix(MARK)) for note in notes if note.startswith(MARK)), None)
    if last == state:
        return
    grown = last and last["settings"] == state["settings"] and all(marks.get(k) == v for k, v in last["files"].items())
    if last and grown:
        df = read_files(spark, [file for file in files if str(file) not in last["files"]], stand_in)
        known = spark.read.format("delta").load(str(data))
        df = cast_to(df, known.schema)
        df = df if rows is None else df.limit(max(0, rows - known.count()))
        writer = df.write.mode("append").option("mergeSchema", "true")
    else:
        df = read_files(spark, files, stand_in)
        writer = (df if rows is None else df.limit(rows)).write.mode("overwrite").option("overwriteSchema", "true")
    writer = writer.option("delta.enableChangeDataFeed", "true").option("userMetadata", MARK + json.dumps(state))
    writer.format("delta").save(str(data))
