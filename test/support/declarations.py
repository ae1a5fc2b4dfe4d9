"""Loads generated pipeline files against stand-ins that record each call, and prints what they declare.

Standard input is a JSON list of projects, each a map from path to text.
"""

import json
import sys
import types
from importlib.machinery import ModuleSpec

STOOD_IN = ("pyspark", "delta", "custom_python_functions", "installed")
texts = []


def show(value):
    if isinstance(value, Trace):
        return value._text
    if isinstance(value, str):
        texts.append(value)
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{show(key)}: {show(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(show, value)) + "]"
    if hasattr(value, "keywords"):
        return Trace("partial")(value.func, **value.keywords)._text
    return repr(value)


class Trace:
    """Any object: it remembers the attributes and calls that led to it."""

    def __init__(self, text):
        self._text = text

    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        return Trace(f"{self._text}.{name}")

    def __call__(self, *args, **keywords):
        words = [*map(show, args), *(f"{key}={show(value)}" for key, value in keywords.items())]
        return Trace(f"{self._text}({', '.join(words)})")

    def __iter__(self):
        return iter(())

    def __eq__(self, other):
        return Trace(f"{self._text} == {show(other)}")

    def __and__(self, other):
        return Trace(f"({self._text}) & {show(other)}")


class Pipelines:
    """Stands in for pyspark.pipelines."""

    def __init__(self):
        self.declared = []

    def __getattr__(self, api):
        def call(*args, **settings):
            def decorate(function):
                if api.startswith("expect"):
                    vars(function).setdefault("rules", {})[api] = args[0]
                else:
                    self.declared.append((api, {"name": function.__name__, **settings}, function))
                return function

            return self.declared.append((api.removeprefix("create_"), settings, None)) if "create" in api else decorate

        return call


class StandIns:
    def find_spec(self, name, *_):
        return ModuleSpec(name, self, is_package=True) if name.split(".")[0] in STOOD_IN else None

    def create_module(self, _):
        return None

    def exec_module(self, module):
        short = {"functions": "F", "types": "T"}
        module.__getattr__ = lambda name: pipelines if name == "pipelines" else Trace(short.get(name, name))


def plain(value):
    shown = show(value)
    is_data = isinstance(value, (str, int, float, list, dict, type(None)))
    return value if is_data else shown


def describe(api, settings, function):
    entry = {key: plain(value) for key, value in settings.items()}
    if function:
        entry.update({key: plain(rules) for key, rules in vars(function).get("rules", {}).items()})
        result = function(Trace("batch"), 0) if api == "foreach_batch_sink" else function()
        entry.update(rows=" ".join(show(result).replace("\\n", " ").split()).replace('(" ', '("').replace(' ")', '")'))
    return f"{api} {entry.pop('name', None) or entry['target']}", entry


def load(files):
    found = {}
    texts.clear()
    for name in [name for name in sys.modules if name.split(".")[0] in STOOD_IN]:
        del sys.modules[name]
    for path, text in files.items():
        code = compile(text, path, "exec")
        if "custom_python_functions" in path:
            continue
        pipelines.declared.clear()
        secrets = types.SimpleNamespace(get=lambda scope, key: f"<{scope}/{key}>")
        exec(code, {"spark": Trace("spark"), "dbutils": types.SimpleNamespace(secrets=secrets)})
        for key, entry in [describe(*each) for each in pipelines.declared]:
            assert key not in found, f"{key} is declared twice"
            found[key] = entry
    return {"declared": found, "texts": list(texts)}


def attempt(files):
    try:
        return load(files)
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}


pipelines = Pipelines()
sys.meta_path.insert(0, StandIns())
json.dump([attempt(files) for files in json.load(sys.stdin)], sys.stdout, default=show)
