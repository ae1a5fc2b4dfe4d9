"""Points table names that are only known at run time at the sandbox's own tables."""

import re
from typing import Any

# Settings: the project's values take the place of these.
PATTERN = "{table}"
TABLES: list[str] = []
# End of settings.

PART = r"(?:`[^`]+`|\w+)"
SQL = re.compile(
    r"(?P<call>\b(?:identifier|table_changes)\s*\(\s*')(?P<argument>[^']*)'"
    r"""|--[^\n]*|/\*.*?\*/|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
    rf"|(?P<name>{PART}(?:\.{PART})+)|{PART}",
    re.IGNORECASE | re.DOTALL,
)


def sandbox_table(name: Any) -> Any:
    if not isinstance(name, str) or name.replace("`", "").strip().lower() not in TABLES:
        return name
    *schema, table = re.findall(r"`[^`]+`|[^.`]+", name.strip())
    renamed = PATTERN.replace("{table}", table.strip("`"))
    return ".".join([*schema, f"`{renamed}`" if "`" in table else renamed])


def sandbox_sql(query: Any) -> Any:
    def rename(match: re.Match[str]) -> Any:
        if match["call"]:
            return f"{match['call']}{sandbox_table(match['argument'])}'"
        return sandbox_table(match["name"]) or match[0]

    return SQL.sub(rename, query) if isinstance(query, str) else query
