"""What a SQL statement reads, by Spark's own parser."""

import re
from typing import NamedTuple

from pyspark.sql import SparkSession

from .refusal import Refusal
from .warehouse import Name, split_name

# Walking the plan through Py4J would take a call per node; its printed form holds subqueries and CTEs too.
RELATION = re.compile(r"UnresolvedRelation \[(.+?)\], \[.*\], (true|false)$", re.MULTILINE)
CREATED = re.compile(r"Unresolved(?:Identifier|Table|TableOrView|Namespace) \[(.+?)\]")
BY_FUNCTION = re.compile(r"\b(?:table_changes|identifier)\s*\(\s*['\"]([^'\"]+)['\"]\s*[,)]", re.IGNORECASE)
DATABRICKS_ONLY = re.compile(r"UnresolvedTableValuedFunction \[(read_\w+|cloud_files\w*|event_log)\]", re.IGNORECASE)


class Relation(NamedTuple):
    name: Name
    streaming: bool = False
    # False if the statement may mean something else by the name: a CTE, or a table that it creates.
    must_exist: bool = True


def relations(spark: SparkSession, text: str) -> list[Relation]:
    plan = str(spark._jsparkSession.sessionState().sqlParser().parsePlan(text).toString())
    if function := DATABRICKS_ONLY.search(plan):
        hint = "read files with a `cloudfiles` load, and Kafka with a `kafka` load"
        raise Refusal("not-local", f"only Databricks has the function `{function[1]}`", hint, function[1])
    ctes = {(name,) for names in re.findall(r"CTE \[(.+?)\]", plan) for name in parts(names)}
    return [
        *(Relation(parts(name), kind == "true", parts(name) not in ctes) for name, kind in RELATION.findall(plan)),
        *(Relation(split_name(name), must_exist=False) for name in BY_FUNCTION.findall(text)),
        *(Relation(parts(name), must_exist=False) for name in CREATED.findall(plan)),
    ]


def parts(printed: str) -> Name:
    return tuple(printed.lower().split(", "))
