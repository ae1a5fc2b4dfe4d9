# ~ owner: operations ~
pipeline: bikes_silver
flowgroup: rides_silver
presets: [delta_defaults]

actions:
  - name: load_rides
    type: load
    readMode: stream
    source:
      type: delta
      catalog: ${catalog}
      schema: bronze
      table: rides
    target: v_rides

  - name: time_rides
    type: transform
    transform_type: sql
    source: v_rides
    sql_path: sql/silver/timed_rides.sql
    target: v_timed_rides

  - name: check_rides
    type: transform
    transform_type: data_quality
    source: v_timed_rides
    expectations_file: expectations/rides.yaml
    target: v_valid_rides

  - name: write_rides
    type: write
    source: v_valid_rides
    write_target:
      type: streaming_table
      catalog: ${catalog}
      schema: silver
      table: rides
      comment: Rides that really took place, with their length in minutes
      cluster_columns: [ride_date]

  - name: rides_are_unique
    type: test
    test_type: uniqueness
    source: ${catalog}.silver.rides
    columns: [ride_id]
