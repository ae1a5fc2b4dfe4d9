pipeline: checks
flowgroup: checks
actions:
  - {name: row_count, type: test, test_type: row_count, target: t_row_count, on_violation: warn,
     source: [qa.raw.orders, qa.raw.loaded]}
  - {name: uniqueness, type: test, test_type: uniqueness, target: t_uniqueness, on_violation: warn,
     source: qa.raw.orders, columns: [id]}
  - {name: referential_integrity, type: test, test_type: referential_integrity, target: t_referential_integrity, on_violation: warn,
     source: qa.raw.orders, reference: qa.raw.loaded, source_columns: [id], reference_columns: [id]}
  - {name: completeness, type: test, test_type: completeness, target: t_completeness, on_violation: warn,
     source: qa.raw.orders, required_columns: [id, amount]}
  - {name: range, type: test, test_type: range, target: t_range, on_violation: warn,
     source: qa.raw.orders, column: id, min_value: 1, max_value: 2}
  - {name: schema_match, type: test, test_type: schema_match, target: t_schema_match, on_violation: warn,
     source: qa.raw.orders, reference: qa.raw.loaded}
  - {name: all_lookups_found, type: test, test_type: all_lookups_found, target: t_all_lookups_found, on_violation: warn,
     source: qa.raw.orders, lookup_table: qa.raw.loaded, lookup_columns: [id], lookup_result_columns: [amount]}
  - {name: custom_sql, type: test, test_type: custom_sql, target: t_custom_sql, on_violation: warn,
     source: qa.raw.orders, sql: SELECT sum(amount) AS total FROM qa.raw.orders,
     expectations: [{name: small_total, expression: total < 20, on_violation: warn}]}
  - {name: custom_expectations, type: test, test_type: custom_expectations, target: t_custom_expectations, on_violation: warn,
     source: qa.raw.orders,
     expectations: [{name: small_id, expression: id < 3, on_violation: warn}]}
