name: $name

# A new project needs no old release's behaviour.
compatible_with: none

# Columns that an action adds when it lists them under `operational_metadata`.
operational_metadata:
  columns:
    _ingested_at:
      expression: F.current_timestamp()
      description: When the row was loaded
      applies_to: [view]

# What `penstock run` reads on this machine in place of tables in the workspace.
local:
  tables:
    samples.nyctaxi.trips: data/trips.csv
