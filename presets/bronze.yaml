name: bronze
description: Keep all that arrives, and note when
extends: delta_defaults
defaults:
  operational_metadata: [_loaded_at]
  load_actions:
    cloudfiles:
      options:
        cloudFiles.schemaEvolutionMode: rescue
        cloudFiles.maxFilesPerTrigger: ${files_per_trigger}
        rescuedDataColumn: _rescued_data
  write_actions:
    streaming_table:
      table_properties:
        quality: bronze
