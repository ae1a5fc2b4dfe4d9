SELECT
  ride_id,
  bike_id,
  from_station,
  to_station,
  started_at,
  to_date(started_at) AS ride_date,
  timestampdiff(MINUTE, started_at, ended_at) AS minutes,
  fare
FROM stream($source)
