# Batch jobs beside the pipelines: `penstock run -e dev --stage ingest`. See docs/dataflows.md.
connections:
  - name: landing
    format: csv
    configure: {base_path: "${landing}"}
  - name: bronze
    format: delta
    catalog: ${catalog}
    database: bronze
  - name: gold
    format: delta
    catalog: ${catalog}
    database: gold
  - name: open_data
    format: csv
    configure: {base_path: "/Volumes/${catalog}/gold/open_data"}

dataflows:
  - name: faults
    description: The latest state of each fault that riders have reported
    stage: ingest
    source:
      connection_name: landing
      table: faults
      watermark_columns: [Updated At]
    transform:
      value_rules:
        - {operation: trim, columns: [Status]}
        - {operation: case, columns: [Status], mode: lower}
      schema_hints:
        - {column_name: Station Id, data_type: int}
        - {column_name: Cost, data_type: decimal, precision: 8, scale: 2}
        - {column_name: Updated At, data_type: timestamp}
    destination:
      connection_name: bronze
      table: faults
      load_type: merge_upsert
      merge_keys: [Ticket]

  - name: publish_station_days
    description: Daily rides for the town's open-data site, once the gold pipeline has run
    stage: publish
    source: {connection_name: gold, table: station_days}
    transform:
      drop_columns: [takings]
    destination: {connection_name: open_data, table: station_days, load_type: overwrite}
