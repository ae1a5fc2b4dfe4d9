"""Python imports this by itself in Spark's workers, where custom data sources and UDFs run."""

import json
import os

from penstock_runtime import hosts

hosts.watch_sockets(json.loads(os.environ["PENSTOCK_ALLOWED_HOSTS"]))
