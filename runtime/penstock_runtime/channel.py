"""The two ways out of this process: JSON lines to Penstock, and a log for all else that is printed."""

import json
import os
import sys
import threading
from typing import Any

from .secrets import redact

_penstock = os.fdopen(os.dup(1), "w", encoding="utf-8")
_lock = threading.Lock()
_copiers: list[threading.Thread] = []


def send(message: dict[str, Any]) -> None:
    line = json.dumps(message, default=str)
    with _lock:
        _penstock.write(line + "\n")
        _penstock.flush()


def emit(kind: str, **details: Any) -> None:
    """Sends an event to the caller's `onEvent`. Text from Spark or users' code must go through `redact` first."""
    send({"event": {"kind": kind, **details}})


def open_log(path: str) -> None:
    """Points both standard streams, which the JVM inherits, at a pipe that is copied to the log without secrets."""
    source, sink = os.pipe()
    for stream in (1, 2):
        os.dup2(sink, stream)
    os.close(sink)
    sys.stdout = sys.stderr

    def copy() -> None:
        with open(source, encoding="utf-8", errors="replace") as lines, open(path, "w", buffering=1) as log:
            for line in lines:
                log.write(redact(line))

    _copiers.append(threading.Thread(target=copy, daemon=True))
    _copiers[-1].start()


def close_log() -> None:
    sys.stderr.flush()
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    for copier in _copiers:
        copier.join(timeout=1)
