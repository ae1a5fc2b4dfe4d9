name: delta_defaults
description: Settings for every streaming table
defaults:
  write_actions:
    streaming_table:
      table_properties:
        delta.enableChangeDataFeed: "true"
