name: scenarios
compatible_with: none

operational_metadata:
  columns:
    _file:
      expression: F.col("_metadata.file_name")
      applies_to: [view]
