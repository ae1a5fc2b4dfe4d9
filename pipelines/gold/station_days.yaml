# ~
#   owner: finance
#   takings: the fares of rides that began at the station
# ~
pipeline: bikes_gold
flowgroup: station_days

actions:
  - name: write_station_days
    type: write
    write_target:
      type: materialized_view
      catalog: ${catalog}
      schema: gold
      table: station_days
      comment: Rides and takings for each open station and day
      sql_path: sql/gold/station_days.sql
