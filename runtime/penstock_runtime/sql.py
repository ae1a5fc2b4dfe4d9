"""`penstock sql`: one statement against the warehouse. Rows stream out as JSON text, so no number is rounded."""

from typing import Any

from pyspark.sql import functions as F

from .channel import emit
from .faults import describe
from .session import add_catalog, new_session
from .sqltext import relations
from .warehouse import Warehouse

JSON_OPTIONS = {"ignoreNullFields": "false", "timestampFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSXXX"}


def handle(request: dict[str, Any]) -> dict[str, Any]:
    known: list[str] = []
    try:
        warehouse = Warehouse(request["warehouse"])
        known = warehouse.names()
        spark = new_session(warehouse.tables)
        for relation in relations(spark, request["query"]):
            if len(relation.name) == 3:
                add_catalog(spark, relation.name[0])
        # With one catalog in the warehouse, a name can leave it out.
        catalogs = {name.split(".")[0] for name in known} - {"_private"}
        if len(catalogs) == 1:
            spark.conf.set("spark.sql.defaultCatalog", catalogs.pop())
        df = spark.sql(request["query"])
        if df.columns:
            shown = df if request.get("limit") is None else df.limit(request["limit"])
            # Positions stand for names, which may repeat or hold any character.
            cells = shown.toDF(*map(str, range(len(df.columns))))
            texts = cells.select([F.to_json(F.array(f"`{cell}`"), JSON_OPTIONS) for cell in cells.columns])
            for row in texts.toLocalIterator():
                emit("row", cells=[cell[1:-1] for cell in row])
        return {"columns": df.columns}
    except Exception as error:
        return {"columns": [], "fault": describe(error), "tables": known}
