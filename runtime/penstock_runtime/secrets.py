"""Local secrets, and the blanking of their values from all that is shown or logged."""

import json
import os
import re
from urllib.parse import quote

from .refusal import Refusal

_stored: dict[str, dict[str, str]] = {}
_hidden: tuple[str, ...] = ()


def use(stored: dict[str, dict[str, str]]) -> None:
    """Takes the secrets file's content, which is the `secrets` of any request."""
    _stored.clear()
    _stored.update(stored)


def get(scope: str, key: str) -> str:
    variable = "PENSTOCK_SECRET_" + re.sub(r"[^A-Z0-9]", "_", f"{scope}_{key}".upper())
    value = os.environ.get(variable, _stored.get(scope, {}).get(key))
    if value is None:
        hint = f"set {variable}, or add `{scope}: {{{key}: ...}}` to .lhp/local/secrets.yaml"
        raise Refusal("missing-secret", f"the secret `{scope}/{key}` has no local value", hint, find=key)
    return hide(value)


def hide(value: str) -> str:
    """Keeps a value out of the log and of messages from now on. The log is blanked a line at a time."""
    global _hidden
    forms = {*value.splitlines(), quote(value, safe=""), json.dumps(value)[1:-1]}
    _hidden = tuple(sorted({*_hidden, *(form for form in forms if form.strip())}, key=len, reverse=True))
    return value


def redact(text: str) -> str:
    for value in _hidden:
        text = text.replace(value, "[REDACTED]")
    return text
