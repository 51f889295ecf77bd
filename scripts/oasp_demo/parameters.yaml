# The driven demo's parameters; all others are at their defaults.
oasp_planner:
  ros__parameters:
    drive: true
    battery_range_m: 280.0

sim_robot:
  ros__parameters:
    battery_range_m: 280.0
    extra_drain: 0.05
    speedup: 25.0
    # Slow, so that the battery still shows what the mission took when the demo reads it.
    charge_time_s: 36000.0
