tests:
  - name: a false start is dropped, and a very long ride is kept with a warning
    given:
      v_rides_files:
        - {ride_id: 1, started_at: "2026-03-02 08:00:00", ended_at: "2026-03-02 08:20:30", fare: 2.5}
        - {ride_id: 2, started_at: "2026-03-02 09:00:00", ended_at: "2026-03-02 09:00:20", fare: 0}
        - {ride_id: 3, started_at: "2026-03-02 23:00:00", ended_at: "2026-03-04 00:00:00", fare: 40}
    expect:
      silver.rides:
        failed_rules: {lasts_a_minute: 1, returned_within_a_day: 1}
        rows:
          - {ride_id: 1, ride_date: 2026-03-02, minutes: 20}
          - {ride_id: 3, ride_date: 2026-03-02, minutes: 1500}
