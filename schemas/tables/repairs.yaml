table: repairs
columns:
  - {name: repair_id, type: INT, nullable: false}
  - {name: bike_id, type: INT, nullable: false}
  - {name: part, type: STRING}
  - {name: cost, type: "DECIMAL(6,2)"}
  - {name: reported_on, type: DATE}
  - {name: fixed_on, type: DATE}
