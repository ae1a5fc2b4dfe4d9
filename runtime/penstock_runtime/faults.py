"""Turns an exception into plain data from which Penstock can find the user's line."""

import re
import traceback
from typing import Any

from .hosts import HOW_TO_ALLOW
from .refusal import Refusal
from .secrets import redact

# Errors that only wrap the one that matters.
WRAPPERS = ("STREAM_FAILED", "FOREACH_BATCH_USER_FUNCTION_ERROR", "TASK_WRITE_FAILED", "FAILED_READ_FILE.NO_HINT")
CONDITION = re.compile(r"\[([A-Z][A-Z_0-9]{5,}(?:\.[A-Z_0-9]+)?)\] (.*)")
QUERY_CONTEXT = re.compile(r"== SQL[^\n]*\(line (\d+), position (\d+)\) ==\n([^\n]*)\n( *)(\^+)")
# The catalog plug-in's name for a table.
ALIAS = re.compile(r"(?:`?spark_catalog`?\.)?`?default`?\.(`?)(\w+)__[0-9a-f]{16}`?")


def describe(error: BaseException) -> dict[str, Any]:
    frames = [{"file": frame.filename, "line": frame.lineno} for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        frames.append({"file": error.filename, "line": error.lineno})
    if isinstance(error, Refusal):
        fault = {"code": error.code, "message": str(error), "hint": error.hint, "find": error.find}
    elif type(error).__module__.startswith(("pyspark", "py4j", "delta")):
        # A stream's message names only the wrappers. The cause is in the JVM's trace.
        text = f"{error}\n{getattr(error, '_stackTrace', '')}"
        fault = from_spark(text)
        remote = re.findall(r'File "([^"]+)", line (\d+)', text)
        frames += [{"file": file, "line": int(line)} for file, line in remote]
    else:
        fault = {"code": "run-failed", "message": f"{type(error).__name__}: {error}"}
    return {**{key: redact(text) for key, text in fault.items() if text}, "frames": frames}


def from_spark(text: str) -> dict[str, str | None]:
    text = ALIAS.sub(r"\1\2\1", text)
    starts = (CONDITION.match(text, bracket.start()) for bracket in re.finditer(r"\[", text))
    found = next((each for each in starts if each and each[1] not in WRAPPERS), None)
    raised = re.findall(r"^(?:[\w.]+\.)?(\w*(?:Error|Exception|Refusal)): (.+)", text, re.MULTILINE)
    if raised and "Traceback (most recent call last)" in text:
        python = text[text.rindex("Traceback (most recent call last)") :]
        last = re.search(r"^(?:[\w.]+\.)?(\w+): (.+)", python, re.MULTILINE)
        if last:
            # The only refusal that a worker raises is its guard's.
            if last[1] == "Refusal":
                return {"code": "host-not-allowed", "message": last[2], "hint": HOW_TO_ALLOW}
            return {"code": "run-failed", "message": f"{last[1]}: {last[2]}"}
    if not found:
        causes = re.findall(r"^(?:Caused by)?: [\w.$]+: (.+)", text, re.MULTILINE)
        return {"code": "run-failed", "message": (causes or text.strip().splitlines() or ["Spark failed"])[0]}
    condition, message = found[1], re.split(r"\.? SQLSTATE: ", found[2])[0].rstrip(".;")
    name = re.search(r"`([^`.][^`]*)`(?!\.`)|at or near '([^']+)'", message)
    context = QUERY_CONTEXT.search(text)
    position = re.search(r"; line (\d+) pos \d+|\(line (\d+), pos", text)
    return {
        "code": "run-failed",
        "condition": condition,
        "message": message,
        "find": context[3][len(context[4]) :][: len(context[5])] if context else name and (name[1] or name[2]),
        "sqlLine": context[1] if context else position and (position[1] or position[2]),
    }
