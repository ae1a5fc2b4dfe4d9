import type { CodeTable } from "./define.js";

export const files = {
  "no-project": {
    severity: "error",
    reason: "Commands work on the project whose lhp.yaml is in the current folder or one above it.",
    example: "cd /tmp && penstock generate -e dev",
    fix: "Change to the project's folder, or start one with `penstock init NAME`.",
  },
  "file-not-found": {
    severity: "error",
    reason: "A path is tried from the project's root, then from the folder of the YAML file. Neither has this file.",
    example: "sql_path: sql/ordres.sql",
    fix: "Correct the path, or create the file.",
  },
  "unreadable-file": {
    severity: "error",
    reason: "The file exists, but the operating system would not let it be read.",
    example: "chmod 000 sql/orders.sql",
    fix: "Check the file's permissions and, if it is a link, its target.",
  },
  "ambiguous-path": {
    severity: "warning",
    reason: "The path names one file from the project's root and another from the YAML file's folder. The root wins.",
    example: "sql_path: sql/orders.sql  # both sql/ and pipelines/shop/sql/ have one",
    fix: "Rename or delete one of the files.",
  },
  "bad-encoding": {
    severity: "error",
    reason: "Files are UTF-8 or UTF-16. Any other code page would have to be guessed.",
    example: "SELECT 'caf\\xe9'  -- saved as Windows-1252",
    fix: "Save the file as UTF-8.",
  },
  "bad-syntax": {
    severity: "error",
    reason: "The file is not well-formed YAML or JSON, so nothing in it can be trusted.",
    example: "actions: [{name: load_orders",
    fix: "Mend the line that the message names. Indent with spaces, and quote a value that starts with `{` or `*`.",
  },
  "tab-indentation": {
    severity: "error",
    reason: "Indentation is structure in YAML, and a tab has no agreed width.",
    example: "source:\n\ttype: delta",
    fix: "Indent with spaces. Tabs are fine in JSON, in SQL files and inside a block of text.",
  },
  "lookalike-character": {
    severity: "error",
    reason:
      "Text pasted from a web page or a word processor brings non-breaking spaces, invisible characters and curly " +
      "quotes. They look like YAML's spaces and quotes, but would become part of a name or a value.",
    example: "table: “orders”",
    fix: "Type the character again. If it is meant, put the whole value in straight quotes.",
  },
  "needs-quotes": {
    severity: "error",
    reason: "YAML reads `{`, `[`, `%`, `*`, `!` and `: ` as syntax, before any template or token is filled in.",
    example: "table: {{ table_name }}",
    fix: "Put the whole value in quotes.",
  },
  "unknown-tag": {
    severity: "error",
    reason: "The only YAML tags are !!str, !!int, !!float, !!bool, !!null, !!timestamp, !!map and !!seq.",
    example: "sql: !include orders.sql",
    fix: "Remove the tag, or quote the value if its `!` is text.",
  },
  "duplicate-key": {
    severity: "error",
    reason: "A key stands twice in one map. Other tools keep the last and drop the first without a word.",
    example: "actions: [...]\nactions: [...]",
    fix: "Merge the two, or delete one.",
  },
  "document-count": {
    severity: "error",
    reason: "Only flowgroup files may hold several `---` documents. Other files hold exactly one.",
    example: "dev: {catalog: one}\n---\ndev: {catalog: two}",
    fix: "Keep one document in the file.",
    lhp: "LHP-IO-003",
  },
  "limit-exceeded": {
    severity: "error",
    reason: "File size, nesting, alias expansion and template work have limits, well above real use.",
    example: "a: &a [x, x]\nb: &b [*a, *a]  # and so on, thirty times",
    fix: "Split the file or simplify it. docs/limits.md lists the limits.",
  },
} satisfies CodeTable;
