tests:
  - name: a change that arrives late takes its place in a station's history
    batches:
      - given:
          bronze.stations:
            schema: station_id INT, name STRING, district STRING, docks INT, change STRING, changed_at TIMESTAMP
            rows:
              - {station_id: 1, docks: 12, change: opened, changed_at: 2026-03-01}
              - {station_id: 1, change: closed, changed_at: 2026-03-09}
        expect:
          silver.stations: {count: 1}
      - given:
          bronze.stations:
            - {station_id: 1, docks: 20, change: changed, changed_at: 2026-03-05}
        expect:
          silver.stations:
            - {docks: 12, __START_AT: 2026-03-01, __END_AT: 2026-03-05}
            - {docks: 20, __START_AT: 2026-03-05, __END_AT: 2026-03-09}
