# Nav2's controller_server for driving rows; docs/nav2.md says what to change for your robot.
# It is for a robot that turns on the spot. For one that steers, take nav2_controller_car.yaml.
/**/controller_server:
  ros__parameters:
    controller_frequency: 20.0
    # Someone crossing the row should not close it: keep trying this long before a leg fails.
    failure_tolerance: 3.0
    progress_checker_plugins: [progress_checker]
    goal_checker_plugins: [goal_checker, heading_checker]
    controller_plugins: [FollowPath, ReversePath]

    progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
      required_movement_radius: 0.25
      # Longer than turning round takes, and shorter than the node's stall_timeout_s.
      movement_time_allowance: 10.0

    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      # What a leg ends short by, the next one starts beside its line.
      xy_goal_tolerance: 0.08
      # Any heading will do: the next leg turns the robot.
      yaw_goal_tolerance: 3.15

    # For the last leg, on a field with a dock_heading_deg.
    heading_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.1
      yaw_goal_tolerance: 0.1

    # Two instances, because one cannot both turn on the spot and reverse.
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5
      lookahead_dist: 0.6
      min_approach_linear_velocity: 0.1
      use_rotate_to_heading: true
      rotate_to_heading_min_angle: 0.2
      rotate_to_heading_angular_vel: 1.0
      # Or the robot spins in its row when the lookahead point shrinks onto the goal.
      use_fixed_curvature_lookahead: true
      curvature_lookahead_dist: 0.6
      interpolate_curvature_after_goal: true

    ReversePath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5
      lookahead_dist: 0.6
      min_approach_linear_velocity: 0.1
      use_rotate_to_heading: false
      allow_reversing: true
      use_fixed_curvature_lookahead: true
      curvature_lookahead_dist: 0.6
      interpolate_curvature_after_goal: true

/**/local_costmap:
  ros__parameters:
    update_frequency: 5.0
    publish_frequency: 1.0
    global_frame: odom
    robot_base_frame: base_link
    rolling_window: true
    width: 3
    height: 3
    resolution: 0.05
    # Give your robot's radius or footprint.
    robot_radius: 0.22
    plugins: [obstacle_layer, inflation_layer]

    obstacle_layer:
      plugin: nav2_costmap_2d::ObstacleLayer
      observation_sources: scan
      # Give your sensor. One that looks only forwards leaves the robot blind in reverse.
      scan:
        topic: /scan
        data_type: LaserScan
        marking: true
        clearing: true
        # In the frame odom, not above the robot: on a slope, widen this band.
        max_obstacle_height: 2.0
        # Without this, a dead laser goes unnoticed. Give a little more than its period in seconds.
        # expected_update_rate: 0.3

    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer
      cost_scaling_factor: 3.0
      inflation_radius: 0.5
