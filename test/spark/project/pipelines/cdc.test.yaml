tests:
  - name: SCD 1 orders by a struct, fills nulls, keeps deletes against late events, and truncates
    batches:
      - given:
          v_changes:
            - {id: 1, at: 1, part: 2, visits: 5}
            - {id: 1, at: 1, part: 1, city: Oslo, visits: 1}
            - {id: 2, at: 5, part: 0, op: delete}
            - {id: 3, at: 6, part: 0, city: Rome}
        expect:
          current:
            rows: [{id: 1, city: Oslo, visits: 5}, {id: 3, city: Rome, visits: null}]
      - given:
          v_changes:
            - {id: 2, at: 4, part: 0, city: Late}
            - {id: 3, at: 5, part: 0, city: Late, visits: 7}
        expect:
          current:
            rows: [{id: 1, city: Oslo, visits: 5}, {id: 3, city: Rome, visits: 7}]
      - given:
          v_changes:
            - {at: 5, part: 1, op: truncate}
            - {id: 4, at: 2, part: 0, city: Early}
        expect:
          current:
            rows: [{id: 3, city: Rome, visits: null}]

  - name: SCD 2 tracks chosen columns, splits a version for a late event, and feeds its changes on
    batches:
      - given:
          v_changes:
            - {id: 1, at: 1, city: Oslo, visits: 1}
            - {id: 1, at: 5, city: Oslo, visits: 2}
            - {id: 2, at: 1, city: Bern, visits: 1}
            - {id: 3, at: 4, city: Graz, visits: 2}
        expect:
          history:
            rows:
              - {id: 1, city: Oslo, visits: 2, __START_AT: 1, __END_AT: null}
              - {id: 2, city: Bern, visits: 1, __START_AT: 1, __END_AT: null}
              - {id: 3, city: Graz, visits: 2, __START_AT: 4, __END_AT: null}
          feed: {count: 1}
      - given:
          v_changes:
            - {id: 1, at: 3, city: Rome, visits: 9}
            - {id: 2, at: 2, op: delete}
            - {id: 3, at: 2, city: Graz, visits: 1}
        expect:
          history:
            rows:
              - {id: 1, city: Oslo, visits: 1, __START_AT: 1, __END_AT: 3}
              - {id: 1, city: Rome, visits: 9, __START_AT: 3, __END_AT: 5}
              - {id: 1, city: Oslo, visits: 2, __START_AT: 5, __END_AT: null}
              - {id: 2, city: Bern, visits: 1, __START_AT: 1, __END_AT: 2}
              - {id: 3, city: Graz, visits: 2, __START_AT: 2, __END_AT: null}
          feed:
            rows: [{change: insert}, {change: update_preimage}, {change: update_postimage}]

  - name: an event with no sequence is refused
    given:
      v_changes: [{id: 1, city: Oslo}]
    run: [history]
    error: '`sequence_by` is null for {"id":1}'

  - name: a replace flow keeps each key's rows at its highest sequence
    batches:
      - given:
          v_changes: [{id: 1, at: 1, city: a}, {id: 1, at: 1, city: b}, {id: 2, at: 2, city: c}, {id: 3, at: 1, city: d}]
        expect:
          replaced: {count: 4}
      - given:
          v_changes: [{id: 1, at: 2, city: e}, {id: 2, at: 1, city: late}, {id: 3, at: 1, city: f}]
        expect:
          replaced:
            rows: [{id: 1, city: e}, {id: 2, city: c}, {id: 3, city: d}, {id: 3, city: f}]

  - name: snapshots from a function and from a table give inserts, updates and deletes
    batches:
      - given:
          erp.export.days: [{day: 1, id: 1, city: Oslo, visits: 1}, {day: 1, id: 2, city: Bern, visits: 1}, {day: 1, id: 3, city: Graz, visits: 1}]
          erp.export.today: [{id: 1, city: Oslo}, {id: 2, city: Bern}]
        run: [from_function, from_table]
      - given:
          erp.export.days: [{day: 2, id: 1, city: Rome, visits: 1}, {day: 2, id: 3, city: Graz, visits: 2}]
          erp.export.today: {replace: true, rows: [{id: 1, city: Rome}, {id: 3, city: Graz}]}
        expect:
          from_function:
            rows:
              - {id: 1, city: Oslo, visits: 1, __START_AT: 1, __END_AT: 2}
              - {id: 1, city: Rome, visits: 1, __START_AT: 2, __END_AT: null}
              - {id: 2, city: Bern, visits: 1, __START_AT: 1, __END_AT: 2}
              - {id: 3, city: Graz, visits: 2, __START_AT: 1, __END_AT: null}
          from_table:
            rows: [{id: 1, city: Rome}, {id: 3, city: Graz}]
