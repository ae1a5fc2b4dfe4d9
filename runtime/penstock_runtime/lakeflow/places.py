"""Where a path or an address in a pipeline leads on this machine."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..hosts import check_options
from ..refusal import Refusal

WORKSPACE_PATH = re.compile(r"dbfs:|/(Volumes|Workspace|mnt|dbfs|FileStore|databricks-datasets)(/|$)")
CLOUD_PATH = re.compile(r"(?!file:|dbfs:)\w+://")


def text_of(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def fixed_part(path: str) -> str:
    """The folder in which a glob starts to match."""
    return re.sub(r"[^/]*[*?\[{].*", "", path)


@dataclass(frozen=True)
class Places:
    root: Path
    # A workspace's path, and the local one that stands for it.
    paths: Mapping[str, str]
    allowed_hosts: Sequence[str]
    # Takes what is written to a workspace's paths that are not mapped.
    spare: Path

    def path(self, written: str, reading: bool) -> str:
        plain = written.removeprefix("dbfs:")
        prefixes = {prefix.removeprefix("dbfs:").rstrip("/"): local for prefix, local in self.paths.items()}
        for prefix in sorted(prefixes, key=len, reverse=True):
            if plain == prefix or plain.startswith(prefix + "/"):
                return str(self.root / prefixes[prefix]) + plain[len(prefix) :]
        hint = "map it to a folder of sample files under `local.paths` in lhp.yaml"
        if CLOUD_PATH.match(written):
            try:
                check_options({"url": written}, self.allowed_hosts)
            except Refusal as refusal:
                raise Refusal(refusal.code, str(refusal), f"{hint}; or, {refusal.hint}", written) from None
            return written
        if not WORKSPACE_PATH.match(written):
            return str(self.root / re.sub(r"^file:(//)?", "", written))
        spare = str(self.spare / plain.lstrip("/"))
        if not reading or Path(fixed_part(spare)).exists():
            return spare
        if Path(fixed_part(plain)).exists():
            return plain
        raise Refusal("no-local-data", f"`{written}` is not on this machine", hint, written)

    def options(self, written: Mapping[str, Any], reading: bool) -> dict[str, str]:
        """A reader's or a writer's options, fit for use here."""
        options = {key: text_of(value) for key, value in written.items() if value is not None}
        check_options(options, self.allowed_hosts)
        for key, value in options.items():
            if key.lower() == "path":
                options[key] = self.path(value, reading)
            elif key.lower().startswith("kafka."):
                # Databricks ships Kafka's classes under another package name.
                options[key] = value.replace("kafkashaded.", "")
            elif re.match(r"jdbc:sqlite:(?!:|file:)", value):
                options[key] = "jdbc:sqlite:" + self.path(value.removeprefix("jdbc:sqlite:"), reading)
        return options
