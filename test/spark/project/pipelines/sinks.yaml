pipeline: sinks
flowgroup: sinks
actions:
  - name: load_counter
    type: load
    readMode: stream
    source: {type: custom_datasource, module_path: python/plugins.py, custom_datasource_class: Counter, options: {until: "3"}}
    target: v_counter
  - name: to_delta
    type: write
    source: v_counter
    write_target:
      type: sink
      sink_type: delta
      sink_name: delta_sink
      options: {tableName: other.exports.numbers, checkpointLocation: /Volumes/main/checkpoints/numbers}
  - name: load_exported
    type: load
    readMode: stream
    source: {type: delta, catalog: other, schema: exports, table: numbers}
    target: v_exported
  - name: to_handler
    type: write
    source: v_exported
    write_target:
      type: sink
      sink_type: foreachbatch
      sink_name: handler_sink
      batch_handler: |
        df.createOrReplaceTempView("batch")
        df.sparkSession.sql("""
          MERGE INTO other.exports.names t USING batch s ON t.n = s.n
          WHEN NOT MATCHED THEN INSERT (n, name) VALUES (s.n, 'new')
        """)
  - name: to_spool
    type: write
    source: v_exported
    write_target:
      type: sink
      sink_type: custom
      sink_name: spool_sink
      module_path: python/plugins.py
      custom_sink_class: Spool
      options: {path: /Volumes/main/spool}
---
pipeline: spool
flowgroup: spool
actions:
  - name: read_spool
    type: write
    write_target:
      {type: materialized_view, catalog: main, schema: sinks, table: spooled, sql: "SELECT n FROM json.`/Volumes/main/spool`"}
