tests:
  - name: each of the nine data tests passes on good rows, and fails on bad ones
    batches:
      - given:
          qa.raw.orders: [{id: 1, amount: 5}, {id: 2, amount: 6}]
          qa.raw.loaded: [{id: 1, amount: 5}, {id: 2, amount: 6}]
        expect:
          t_row_count: {failed_rules: {row_count_match: 0}}
          t_uniqueness: {failed_rules: {no_duplicates: 0}}
          t_referential_integrity: {failed_rules: {referential_integrity: 0}}
          t_completeness: {failed_rules: {required_fields_complete: 0}}
          t_range: {failed_rules: {value_in_range: 0}}
          t_schema_match: {failed_rules: {schemas_match: 0}}
          t_all_lookups_found: {failed_rules: {all_lookups_found: 0}}
          t_custom_sql: {failed_rules: {small_total: 0}}
          t_custom_expectations: {failed_rules: {small_id: 0}}
      - given:
          qa.raw.orders: [{id: 3, amount: 50, note: new}, {id: 3, amount: null}]
        expect:
          t_row_count: {failed_rules: {row_count_match: 1}}
          t_uniqueness: {failed_rules: {no_duplicates: 1}}
          t_referential_integrity: {failed_rules: {referential_integrity: 2}}
          t_completeness: {failed_rules: {required_fields_complete: 1}}
          t_range: {failed_rules: {value_in_range: 2}}
          t_schema_match: {failed_rules: {schemas_match: 1}}
          t_all_lookups_found: {failed_rules: {all_lookups_found: 2}}
          t_custom_sql: {failed_rules: {small_total: 1}}
          t_custom_expectations: {failed_rules: {small_id: 2}}
