"""Serves requests from standard input, a line of JSON each, until it closes."""

import importlib
import json
import os
import queue
import signal
import sys
import threading
import traceback
from typing import Any

from . import channel, secrets, session
from .faults import describe


def read_requests(requests: "queue.Queue[dict[str, Any]]", descriptor: int) -> None:
    with open(descriptor, encoding="utf-8") as lines:
        for line in lines:
            requests.put(json.loads(line))
    # Penstock has finished or was killed. Either way nothing may go on writing.
    session.stop()
    channel.close_log()
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests: queue.Queue[dict[str, Any]] = queue.Queue()
    threading.Thread(target=read_requests, args=(requests, os.dup(0)), daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # `python -m` puts the project's folder first, where a user's file could shadow a library.
    sys.path[:] = [folder for folder in sys.path if folder != os.getcwd()]
    start = requests.get()
    channel.open_log(start["log"])
    session.configure(start.get("master"), start["jars"], start["conf"])
    while True:
        message = requests.get()
        try:
            secrets.use(message["request"].get("secrets", {}))
            handler = importlib.import_module(f"{__package__}.{message['module']}")
            channel.send({"result": handler.handle(message["request"])})
        except Exception as error:
            traceback.print_exc()
            channel.send({"error": describe(error)["message"]})


main()
