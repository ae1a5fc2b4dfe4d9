fare_amount > 0:
  name: fare_is_positive
  action: drop
trip_distance > 0:
  name: taxi_moved
  action: warn
