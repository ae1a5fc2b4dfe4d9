"""A stand-in for a Databricks workspace on this machine, which the real SDK talks to, and for the pipeline runtime."""

import json
import os
import runpy
import sys
import threading
import types
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

TAGS = "/api/2.1/unity-catalog/entity-tag-assignments"

# Tags by entity, for the entities that exist.
tags = {}
# Answers to other requests, by path and then page token.
pages = {}
writes = []


def tag_request(method, parts, query, body):
    kind, name, key = (body["entity_type"], body["entity_name"], body["tag_key"]) if method == "POST" else parts
    if name not in tags or kind != ("tables" if name.count(".") == 2 else "columns"):
        return 404, {"error_code": "NOT_FOUND", "message": f"{name} does not exist"}
    if method == "GET":
        at = int(query.get("page_token", 0))
        page = [{"tag_key": k, **({"tag_value": v} if v else {})} for k, v in list(tags[name].items())[at : at + 1]]
        return 200, {"tag_assignments": page, **({"next_page_token": str(at + 1)} if page else {})}
    if key == "governed":
        return 403, {"error_code": "PERMISSION_DENIED", "message": "no ASSIGN privilege"}
    if (key in tags[name]) == (method == "POST"):
        return 400, {"error_code": "INVALID_PARAMETER_VALUE", "message": f"cannot {method} {key}"}
    writes.append(f"{method} {name} {key}")
    if method == "DELETE":
        del tags[name][key]
    else:
        tags[name][key] = body["tag_value"]
    return 200, {}


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        url = urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "{}")
        if url.path.startswith(TAGS):
            kind, name, _, key = [*map(unquote, url.path[len(TAGS) + 1 :].split("/")), "", "", ""][:4]
            status, result = tag_request(self.command, (kind, name, key), query, body)
        elif url.path in pages:
            status, result = 200, pages[url.path][query.get("page_token", "")]
        else:
            status, result = 404, {"error_code": "NOT_FOUND", "message": url.path}
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(result).encode())

    do_GET = do_POST = do_PATCH = do_DELETE = answer

    def log_message(self, *_):
        pass


def start():
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    for name in [name for name in os.environ if name.startswith("DATABRICKS_")]:
        del os.environ[name]
    os.environ.update(
        DATABRICKS_HOST=f"http://127.0.0.1:{server.server_port}",
        DATABRICKS_AUTH_TYPE="pat",
        DATABRICKS_TOKEN="stand-in",
        DATABRICKS_CONFIG_FILE=os.devnull,
        no_proxy="127.0.0.1",
    )


def load(file):
    """Runs a generated file. Returns its names, and its hook as a function from an event to an error's text."""
    hooks = []
    session = types.SimpleNamespace(builder=types.SimpleNamespace(getOrCreate=lambda: "the session"))
    dp = types.SimpleNamespace(on_event_hook=lambda max_allowable_consecutive_failures: hooks.append)
    sys.modules["pyspark"] = types.SimpleNamespace(pipelines=dp)
    sys.modules["pyspark.sql"] = types.SimpleNamespace(SparkSession=session, DataFrame=object)
    sys.path.insert(0, os.path.dirname(file))
    dbutils = types.SimpleNamespace(secrets=types.SimpleNamespace(get=lambda scope, key: f"<{scope}/{key}>"))
    names = runpy.run_path(file, {"dbutils": dbutils})

    def send(origin=None, **details):
        try:
            hooks[0]({"event_type": next(iter(details)), "origin": origin or {}, "details": details})
        except RuntimeError as error:
            return str(error)

    return names, send
