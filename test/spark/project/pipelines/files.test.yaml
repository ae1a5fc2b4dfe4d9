tests:
  - name: CSV files keep hints, partitions and misfits, and a new file may add and reorder columns, or be uneven
    batches:
      - given: {v_csv: {file: data/csv1}}
        expect:
          from_csv: {count: 2}
      - given: {v_csv: {file: data/csv2}}
        expect:
          from_csv:
            rows:
              - {id: 1, name: "Ann, A", day: 2024-01-01, region: north, city: null, _file: a.csv}
              - {id: null, name: Bob, day: 2024-01-02, region: north, city: null, _file: a.csv}
              - {id: 3, name: Cy, day: 2024-02-01, region: south, city: Oslo, _file: b%20c.csv}
          rescued_csv:
            rows: [{rescued: {id: x}}]
      - given: {v_csv: {file: data/csv3}}
        expect:
          from_csv:
            rows: [{name: "Ann, A"}, {name: Bob}, {name: Cy, city: Oslo}, {name: "Di, D", city: Bern}, {name: Ed}]
          rescued_csv:
            rows: [{rescued: {id: x}}, {rescued: {_c4: "one, two", _c5: "3"}}]

  - name: JSON in rescue mode keeps its schema, and loses nothing that does not fit
    batches:
      - given:
          v_json: [{id: 1, tags: [a, b], where: {city: Oslo}}]
        expect:
          from_json:
            rows: [{id: 1, tags: [a, b], where: {city: Oslo}, _rescued_data: null}]
      - given: {v_json: {file: data/odd.jsonl}}
        expect:
          rescued_json:
            rows:
              - {id: 3, city: null, rescued: {Tags: '["z"]', extra: "true"}}
              - {id: null, city: null, rescued: {_corrupt_record: not json}}
              - {id: null, city: Rome, rescued: {id: four}}
