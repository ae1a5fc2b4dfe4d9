"""What Auto Loader remembers about a source: its columns, and the files that they were learnt from."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pyspark.sql import SparkSession
from pyspark.sql.types import ArrayType, DataType, MapType, StringType, StructField, StructType

from ..warehouse import read_json, split_name, write_json
from .outside import glob_safe
from .tables import QUOTED, column_definitions, nullable, parse_columns


@dataclass
class Memory:
    # Spark knows a file by its full path, so it would read every file again if the folder moved.
    folder: str | None = None
    # The source's columns, before hints. They only ever grow.
    columns: dict[str, Any] | None = None
    # Every column that any file had, in the files' own types.
    found: dict[str, Any] = field(default_factory=lambda: StructType().jsonValue())
    # Each file, with the index of its header in `headers` if it is a CSV file.
    files: dict[str, int] = field(default_factory=dict)
    headers: list[list[str]] = field(default_factory=list)
    # Files that were there at the first start, under `includeExistingFiles: false`.
    passed_over: list[str] = field(default_factory=list)

    @staticmethod
    def read(path: Path) -> "Memory":
        return Memory(**(read_json(path) or {}))

    def write(self, path: Path) -> None:
        write_json(path, asdict(self))


def readable(uri: str) -> str:
    return glob_safe(unquote(uri))


def infer(spark: SparkSession, kind: str, files: list[str], options: dict[str, str], typed: bool) -> StructType:
    reader = spark.read.format(kind).options(**options, recursiveFileLookup="true")
    if kind in ("csv", "xml"):
        reader = reader.option("inferSchema", typed)
    if kind in ("csv", "json"):
        reader = reader.option("mode", "PERMISSIVE")
    # Files may spell one name in two ways, which Spark refuses unless it tells them apart.
    before = spark.conf.get("spark.sql.caseSensitive")
    spark.conf.set("spark.sql.caseSensitive", "true")
    try:
        schema = reader.option("mergeSchema", "true").load([readable(file) for file in files]).schema
    finally:
        spark.conf.set("spark.sql.caseSensitive", before or "false")
    fields = [each for each in nullable(schema) if each.name != "_corrupt_record"]
    as_text = kind in ("json", "xml") and not typed
    return StructType([StructField(each.name, StringType()) for each in fields] if as_text else fields)


def alike(files: list[str], options: dict[str, str]) -> list[list[str]]:
    """CSV files in groups that surely share a header, so that Spark is asked once per group and not once per file."""
    groups: dict[bytes | str, list[str]] = {}
    for file in files:
        key: bytes | str = file
        if file.startswith("file:") and "comment" not in options and not file.endswith((".gz", ".bz2", ".zst")):
            with open("/" + unquote(file).removeprefix("file:").lstrip("/"), "rb") as content:
                line = content.readline(1 << 16).rstrip(b"\r\n")
            key = line if line.strip() and line.count(b'"') % 2 == 0 else file
        groups.setdefault(key, []).append(file)
    return list(groups.values())


def merged(old: StructType, new: StructType) -> StructType:
    """With new columns and new fields of structs. A type, once chosen, stays."""
    fields = {each.name.lower(): each for each in old}
    for each in new:
        known = fields.setdefault(each.name.lower(), each)
        fields[each.name.lower()] = StructField(known.name, _merged_type(known.dataType, each.dataType))
    return StructType(list(fields.values()))


def _merged_type(old: DataType, new: DataType) -> DataType:
    if isinstance(old, StructType) and isinstance(new, StructType):
        return merged(old, new)
    if isinstance(old, ArrayType) and isinstance(new, ArrayType):
        return ArrayType(_merged_type(old.elementType, new.elementType))
    return old


def with_hints(schema: StructType, hints: str) -> StructType:
    """A hint may name a column, a field (`a.b`), or an array's or map's part (`a.element`, `a.value`)."""
    result: DataType = schema
    for hint in column_definitions(hints)[0]:
        hint = hint.strip()
        length = len(QUOTED.sub(lambda found: "_" * len(found[0]), hint).split()[0].rstrip(":"))
        written, kind = hint[:length], parse_columns("x" + hint[length:])[0].dataType
        path = [written.strip("`")] if len(split_name(written)) == 1 else [p.strip("`") for p in written.split(".")]
        result = _retyped(result, path, kind)
    return StructType.fromJson(json.loads(result.json()))


def _retyped(old: DataType, path: list[str], kind: DataType) -> DataType:
    if not path:
        return kind
    if isinstance(old, ArrayType) and path[0] == "element":
        return ArrayType(_retyped(old.elementType, path[1:], kind))
    if isinstance(old, MapType) and path[0] in ("key", "value"):
        key, value = (_retyped(part, path[1:], kind) for part in (old.keyType, old.valueType))
        return MapType(key, old.valueType) if path[0] == "key" else MapType(old.keyType, value)
    fields = {each.name.lower(): each for each in old} if isinstance(old, StructType) else {}
    known = fields.get(path[0].lower(), StructField(path[0], StringType()))
    fields[path[0].lower()] = StructField(path[0], _retyped(known.dataType, path[1:], kind))
    return StructType(list(fields.values()))
