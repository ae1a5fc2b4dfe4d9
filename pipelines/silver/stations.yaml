# ~ owner: operations ~
pipeline: bikes_silver
flowgroup: stations_silver
presets: [delta_defaults]

actions:
  - name: load_station_changes
    type: load
    readMode: stream
    source:
      type: delta
      catalog: ${catalog}
      schema: bronze
      table: stations
    target: v_station_changes

  - name: write_stations
    type: write
    source: v_station_changes
    write_target:
      type: streaming_table
      catalog: ${catalog}
      schema: silver
      table: stations
      comment: Docking stations, with a row for each version of one
      mode: cdc
      cdc_config:
        keys: [station_id]
        sequence_by: changed_at
        scd_type: 2
        apply_as_deletes: change = 'closed'
        column_list: [station_id, name, district, docks]
      table_properties:
        pipelines.reset.allowed: "false"
