pipeline: trips
flowgroup: trips_gold

actions:
  - name: write_daily_fares
    type: write
    description: Sums up the trips
    write_target:
      type: materialized_view
      catalog: ${catalog}
      schema: ${gold_schema}
      table: daily_fares
      comment: Trips and fares by day and pick-up area
      sql_path: sql/daily_fares.sql
