name: bronze
description: Raw tables keep their history through a full refresh
defaults:
  write_actions:
    streaming_table:
      table_properties:
        pipelines.reset.allowed: "false"
