"""Expectations. They are counted as the rows go by, so they cost no pass of their own."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from .declarations import Rule

FAILURE = re.compile(r"penstock rule (\d+)\.(\d+) failed for (.*)", re.DOTALL)


def column(expression: str | Column) -> Column:
    return F.expr(expression) if isinstance(expression, str) else expression


@dataclass
class Tally:
    """The rules on the way into one table or sink."""

    groups: list[tuple[str, list[Rule]]] = field(default_factory=list)
    counts: Counter[tuple[str, int]] = field(default_factory=Counter)

    def apply(self, df: DataFrame, dataset: str, rules: list[Rule]) -> DataFrame:
        if not rules:
            return df
        group = len(self.groups)
        self.groups.append((dataset, rules))
        holds = [F.coalesce(column(rule.condition), F.lit(False)) for rule in rules]
        row = F.substring(F.to_json(F.struct("*"), {"ignoreNullFields": "false"}), 1, 400)
        counts = [F.count(F.lit(1))]
        for index, rule in enumerate(rules):
            # Raising inside the count means that the optimiser can neither skip the check nor move it to other rows.
            failure = F.raise_error(F.concat(F.lit(f"penstock rule {group}.{index} failed for "), row))
            counts.append(F.count(F.when(~holds[index], failure.cast("int") if rule.action == "fail" else F.lit(1))))
        df = df.observe(f"penstock{group}", *(count.alias(f"n{index}") for index, count in enumerate(counts)))
        drops = [each for each, rule in zip(holds, rules, strict=True) if rule.action == "drop"]
        return df.where(reduce(Column.__and__, drops)) if drops else df

    def add(self, observed: Mapping[str, Mapping[str, int]]) -> None:
        for name, row in observed.items():
            if name.startswith("penstock"):
                self.counts.update({(name, int(key[1:])): count for key, count in row.items()})

    def failure_in(self, message: str) -> tuple[str, Rule, str] | None:
        """The dataset, rule and row that an error speaks of, if it is a rule's."""
        found = FAILURE.search(message)
        if not found or int(found[1]) >= len(self.groups):
            return None
        dataset, rules = self.groups[int(found[1])]
        self.counts[f"penstock{found[1]}", int(found[2]) + 1] += 1
        return dataset, rules[int(found[2])], found[3]

    def results(self) -> list[dict[str, Any]]:
        merged: dict[tuple[str, str], dict[str, Any]] = {}
        for group, (dataset, rules) in enumerate(self.groups):
            for index, rule in enumerate(rules):
                empty = {"dataset": dataset, "name": rule.name, "action": rule.action, "passed": 0, "failed": 0}
                result = merged.setdefault((dataset, rule.name), empty)
                failed = self.counts[f"penstock{group}", index + 1]
                result["failed"] += failed
                result["passed"] += max(0, self.counts[f"penstock{group}", 0] - failed)
        return list(merged.values())
