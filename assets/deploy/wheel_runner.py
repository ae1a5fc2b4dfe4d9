"""Declares this pipeline's datasets by importing its flowgroups from their wheel."""

import builtins
from importlib import import_module

# Settings: the project's values take the place of these.
PACKAGE = ""
# End of settings.

# Databricks gives these to a pipeline's source files, but not to what they import.
for name in ("spark", "dbutils"):
    if name in globals():
        setattr(builtins, name, globals()[name])

for module in import_module(PACKAGE).PIPELINE_MODULES:
    import_module(f"{PACKAGE}.{module}")
