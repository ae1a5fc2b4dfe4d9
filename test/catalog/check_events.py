"""Rebuilds each OpenLineage event from the official client's classes, and prints what the client makes of it.

An unknown or missing field, a value of the wrong type, or a facet that the specification lacks raises.
"""

import enum
import importlib
import json
import pkgutil
import sys
import types
import typing

import attr
from openlineage.client import generated
from openlineage.client.serde import Serde

BY_SCHEMA = {
    each._get_schema(): each
    for module in pkgutil.iter_modules(generated.__path__)
    for each in vars(importlib.import_module(f"{generated.__name__}.{module.name}")).values()
    if isinstance(each, type) and "_get_schema" in vars(each)
}


def build(kind, value):
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return build(arguments[0], value)
    if origin is list:
        return [build(arguments[0], each) for each in value]
    if origin is dict:
        return {key: build(arguments[1], each) for key, each in value.items()}
    if issubclass(kind, enum.Enum):
        return kind(value)
    if not attr.has(kind):
        assert isinstance(value, kind), (kind, value)
        return value
    fields = dict(value)
    url = fields.pop("_schemaURL", None) or fields.pop("schemaURL", None)
    actual = BY_SCHEMA[url] if url else kind
    assert issubclass(actual, kind), (actual, kind)
    hints = typing.get_type_hints(actual)
    return actual(**{name.lstrip("_"): build(hints[name], each) for name, each in fields.items()})


print(json.dumps([Serde.to_dict(build(generated.base.BaseEvent, event)) for event in json.load(sys.stdin)]))
