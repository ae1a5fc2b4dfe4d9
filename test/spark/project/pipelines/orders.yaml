pipeline: orders
flowgroup: orders
actions:
  - name: load_orders
    type: load
    readMode: stream
    source: {type: delta, catalog: shop, schema: web, table: orders, where_clause: ["item != 'test'"]}
    target: v_orders
  - name: check_orders
    type: transform
    transform_type: data_quality
    readMode: stream
    source: v_orders
    target: v_checked
    expectations_file: schemas/order_rules.yaml
  - name: type_orders
    type: transform
    transform_type: schema
    readMode: stream
    source: v_checked
    target: v_typed
    enforcement: strict
    schema_inline: |
      id -> order_id: BIGINT
      item: STRING
      amount: DECIMAL(9,2)
  - name: shout_orders
    type: transform
    transform_type: python
    readMode: stream
    source: v_typed
    target: v_loud
    module_path: python/orders.py
    function_name: shout_texts
  - name: write_orders
    type: write
    source: v_loud
    write_target: {type: streaming_table, catalog: main, schema: shop, table: orders, partition_columns: [item]}
  - name: load_history
    type: load
    source: {type: python, module_path: python/orders.py, function_name: load_history, parameters: {first: 900}}
    target: v_history
  - name: backfill_orders
    type: write
    source: v_history
    once: true
    readMode: batch
    write_target: {type: streaming_table, catalog: main, schema: shop, table: orders, create_table: false}
---
pipeline: orders
flowgroup: totals
actions:
  - name: load_sold
    type: load
    source: {type: sql, sql: "SELECT item, amount FROM main.shop.orders WHERE amount IS NOT NULL"}
    target: v_sold
  - {name: stage_sold, type: transform, transform_type: temp_table, readMode: batch, source: v_sold, target: sold}
  - name: write_totals
    type: write
    write_target:
      type: materialized_view
      catalog: main
      schema: shop
      table: totals
      table_schema: "item STRING NOT NULL PRIMARY KEY, total DECIMAL(19,2) COMMENT 'a, b', twice DECIMAL(20,2) GENERATED ALWAYS AS (total + total)"
      sql: SELECT item, sum(amount) AS total FROM sold GROUP BY item
