# yaml-language-server: $schema=schemas/project.schema.json
# The example project: a town's bike hire, from landed files to gold tables. Its data is invented.
name: bike_hire
description: Stations and rides of a bike-hire scheme
compatible_with: none

operational_metadata:
  columns:
    _source_file:
      expression: F.col("_metadata.file_name")
      description: The file that the row arrived in
      applies_to: [view]
    _loaded_at:
      expression: F.current_timestamp()
      description: When the row reached its bronze table
      applies_to: [streaming_table]

local:
  paths:
    ${landing}: data
    ${landing}/repairs: intake/landing/repairs

intake:
  routes:
    workshop: {file_type: repairs, ruleset: REPAIRS_V1, destination: repairs, tags: {owner: workshop}}

dataflows:
  watermark_base_path: /Volumes/${catalog}/bronze/watermarks
