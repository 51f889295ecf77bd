/**:
  ros__parameters:
    battery_range_m: 400.0
    battery_reserve: 0.15
    budget_threshold: 0.1
