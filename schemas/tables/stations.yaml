table: stations
columns:
  - {name: station_id, type: INT}
  - {name: name, type: STRING}
  - {name: district, type: STRING}
  - {name: docks, type: INT, comment: How many bikes it holds}
  - {name: change, type: STRING, comment: "opened, changed or closed"}
  - {name: changed_at, type: TIMESTAMP}
