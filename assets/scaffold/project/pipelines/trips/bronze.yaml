pipeline: trips
flowgroup: trips_bronze
presets: [bronze]

actions:
  - name: load_trips
    type: load
    description: Taxi trips from the sample data that Databricks workspaces come with
    readMode: stream
    source:
      type: delta
      catalog: samples
      schema: nyctaxi
      table: trips
    operational_metadata: [_ingested_at]
    target: v_trips_raw

  - name: write_trips_bronze
    type: write
    description: Appends the new trips
    source: v_trips_raw
    write_target:
      type: streaming_table
      catalog: ${catalog}
      schema: ${bronze_schema}
      table: trips_raw
      comment: Taxi trips as they arrived
