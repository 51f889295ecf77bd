# For a robot that charges by itself and works all day. Copy this file, give your field file and
# the size of the battery, and pass it as params_file. config/planner.yaml lists every parameter.
/**:
  ros__parameters:
    drive: true
    field_file: ""
    # Give the capacity if the field file has `energy`, and otherwise the range.
    battery_range_m: 0.0
    battery_capacity_wh: 0.0
    # It can come back for what it leaves, so a larger reserve costs it little.
    battery_reserve: 0.25
    # Charge to this share between trips, and go out again until no stop is left in reach.
    resume_charge: 0.95
    # If Nav2's docking server plugs the robot in: the name of its dock there.
    dock_id: ""
