SELECT
  to_date(tpep_pickup_datetime) AS day,
  pickup_zip,
  count(*) AS trips,
  round(sum(fare_amount), 2) AS fares
FROM ${catalog}.${silver_schema}.trips
GROUP BY day, pickup_zip
