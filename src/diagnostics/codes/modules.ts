import type { CodeTable } from "./define.js";

export const modules = {
  "python-syntax": {
    severity: "error",
    reason: "Python could not load this code, so the pipeline would fail as it starts. Tokens are filled in first.",
    example: "def tidy(df, spark, parameters)\n    return df",
    fix: "Correct the line. A package that a module imports is copied whole, so all of its files must be valid.",
    lhp: "LHP-IO-003",
  },
  "missing-definition": {
    severity: "error",
    reason: "The module does not define, at its top level, the function or class that the action names.",
    example: "module_path: py/steps.py\nfunction_name: tdy",
    fix: "Correct the name, or define it in the module.",
  },
  "missing-helper": {
    severity: "error",
    reason:
      "A module imports a local file that cannot be copied with it: the file is absent, or lies above the folder of the module that the action names.",
    example: "from helpers.datse import parse",
    fix: "Correct the import, or move the file beside the module or into a folder below it.",
    lhp: "LHP-VAL-025",
  },
  "unreadable-baseline": {
    severity: "error",
    reason: "`plan` cannot tell what a generated file declares, so any plan would be wrong about that file's tables.",
    example: "<<<<<<< HEAD  # a merge conflict left in generated/dev/sales/orders.py",
    fix: "Restore the file as it was deployed, or name other code with `--against`.",
  },
} satisfies CodeTable;
