- name: has_ride_id
  expression: ride_id IS NOT NULL
  action: fail
# A bike that goes straight back into its dock is a false start.
- name: lasts_a_minute
  expression: minutes >= 1
  action: drop
- name: returned_within_a_day
  expression: minutes <= 1440
  action: warn
