pipeline: trips
flowgroup: trips_silver

actions:
  - name: load_trips_bronze
    type: load
    description: New rows of the bronze table
    readMode: stream
    source:
      type: delta
      catalog: ${catalog}
      schema: ${bronze_schema}
      table: trips_raw
    target: v_trips_bronze

  - name: check_trips
    type: transform
    transform_type: data_quality
    description: Drops trips that cannot be right
    source: v_trips_bronze
    expectations_file: expectations/trips.yaml
    target: v_trips_checked

  - name: write_trips_silver
    type: write
    description: Appends the trips that passed
    source: v_trips_checked
    write_target:
      type: streaming_table
      catalog: ${catalog}
      schema: ${silver_schema}
      table: trips
      comment: Taxi trips that passed their checks
