table: rides
columns:
  - {name: ride_id, type: BIGINT}
  - {name: bike_id, type: STRING}
  - {name: from_station, type: INT}
  - {name: to_station, type: INT}
  - {name: started_at, type: TIMESTAMP}
  - {name: ended_at, type: TIMESTAMP}
  - {name: fare, type: "DECIMAL(6,2)"}
