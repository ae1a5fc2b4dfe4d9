pipeline: p
flowgroup: p
actions:
  - name: load_seed
    type: load
    source: {type: sql, sql: "SELECT * FROM VALUES (1, 1, 'Oslo'), (1, 3, 'Rome') AS seed(id, at, city)"}
    target: v_seed
  - name: write_events
    type: write
    source: v_seed
    once: true
    write_target: {type: streaming_table, catalog: main, schema: s, table: events}
  - name: load_events
    type: load
    readMode: stream
    source: {type: delta, catalog: main, schema: s, table: events}
    target: v_events
  - name: write_history
    type: write
    source: v_events
    write_target:
      type: streaming_table
      catalog: main
      schema: s
      table: history
      mode: cdc
      cdc_config: {keys: [id], sequence_by: at, scd_type: 2}
