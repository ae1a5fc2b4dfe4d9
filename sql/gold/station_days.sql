SELECT
  s.station_id,
  s.name AS station,
  s.district,
  r.ride_date,
  count(*) AS rides,
  sum(r.minutes) AS minutes,
  sum(r.fare) AS takings
FROM ${catalog}.silver.rides AS r
JOIN ${catalog}.silver.stations AS s
  ON s.station_id = r.from_station AND s.__END_AT IS NULL
GROUP BY s.station_id, s.name, s.district, r.ride_date
