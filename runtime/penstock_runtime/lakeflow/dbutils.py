"""Stands in for the global `dbutils` and for `pyspark.dbutils`."""

from pathlib import Path
from typing import Any, NamedTuple

from .. import secrets
from ..refusal import Refusal
from . import hooks


class Partial:
    """Refuses by name whatever its subclass leaves out."""

    label = "dbutils"

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise Refusal("not-local", f"only Databricks has `{self.label}.{name}`", find=name)


class Secrets(Partial):
    label = "dbutils.secrets"

    def get(self, scope: str, key: str) -> str:
        return secrets.get(scope, key)

    def getBytes(self, scope: str, key: str) -> bytes:
        return secrets.get(scope, key).encode()


class FileInfo(NamedTuple):
    path: str
    name: str
    size: int
    modificationTime: int

    def isDir(self) -> bool:
        return self.name.endswith("/")

    def isFile(self) -> bool:
        return not self.isDir()


class Files(Partial):
    label = "dbutils.fs"

    def ls(self, dir: str) -> list[FileInfo]:
        """Paths come back as the workspace would spell them, and are mapped again when they are read."""
        local = Path(hooks.local_path(dir))
        if local.is_file():
            return [FileInfo(dir, local.name, local.stat().st_size, int(local.stat().st_mtime * 1000))]
        entries = [(each.name + "/" * each.is_dir(), each.stat()) for each in sorted(local.iterdir())]
        return [
            FileInfo(f"{dir.rstrip('/')}/{name}", name, at.st_size, int(at.st_mtime * 1000)) for name, at in entries
        ]


class DBUtils(Partial):
    secrets = Secrets()
    fs = Files()

    def __init__(self, spark: object = None) -> None:
        pass
