/**:
  ros__parameters:
    drive: true
    battery_range_m: 60.0
    leg_retries: 0
    # The robot is simulated at several times its speed, on a machine that may be busy.
    pose_timeout_s: 60.0
    battery_timeout_s: 60.0
    max_jump_m: 5.0
