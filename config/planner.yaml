# Every parameter of planner_node, at its default. Copy this file and pass it as params_file.
# docs/node.md says which can be changed while the node runs.
/**:
  ros__parameters:
    # --- Planning ---
    # auto, gdy_me, gdy_mc, apx_mre, apx_mrc, opt_sa or optimal. auto is apx_mrc on a single-access
    # field, and optimal on any other.
    algorithm: auto
    # When `optimal` settles for its best tour so far. 0 is no limit.
    time_limit_s: 0.5
    # Where the rows lie. Without it, the reward grid is the aisle graph.
    field_file: ""
    # Put only corners into planned_path. A waypoint at every vertex is megabytes on a large field.
    corners_only: false
    # Replan when the budget is this share off what the current plan expects. A budget that falls
    # below the plan's cost replans at once.
    budget_threshold: 0.05
    # A robot that is out turns round only for this share of the mission's reward, or more.
    switch_gain: 0.05

    # --- Battery ---
    # What a full charge is worth. There is no default: battery_state is refused while this is 0.
    # Give the range if the budget is in metres, and the capacity if the field prices energy.
    battery_range_m: 0.0
    battery_capacity_wh: 0.0
    # What the driver reports as `percentage` when the battery is full: 1, or for some drivers 100.
    battery_percentage_scale: 1.0
    # The share of a full charge that no plan may use. With drive and no gauge: of battery_budget.
    battery_reserve: 0.15
    # A robot that is out goes home after this long without battery_state.
    battery_timeout_s: 30.0
    # Wait at the dock until the battery holds this share, then go out for what is left. 0 is off.
    resume_charge: 0.0

    # --- Pose ---
    robot_frame: base_link
    # Stop when TF is older than this. The robot drives blind for this long.
    pose_timeout_s: 0.5
    # Stop when the robot is this far beside its line. Keep it below the lane's clearance.
    max_offset_m: 0.5
    # Stop when the pose moves this much further than the robot can have driven.
    max_jump_m: 0.5
    # How near a leg's end counts as there. Keep it above Nav2's xy_goal_tolerance.
    arrival_tolerance_m: 0.2

    # --- Driving ---
    # Drive the plan through Nav2's FollowPath action, once the `start` service is called.
    drive: false
    # Where the plan turns inside a row. reverse: back out to the next road. turn: turn round.
    leave_row: reverse
    # The action of Nav2's controller_server.
    follow_path_action: follow_path
    # Nav2 plugin names. With an empty goal checker, Nav2's strictest is taken.
    controller_id: FollowPath
    reverse_controller_id: ReversePath
    goal_checker_id: ""
    # How often a failed leg is tried again before its way counts as blocked.
    leg_retries: 2
    # Stop when the action server is absent, inactive or silent for this long.
    server_timeout_s: 10.0
    # A leg fails when the robot gets no further for this long. Keep it above Nav2's own limit.
    stall_timeout_s: 30.0
    # These three let the robot move again without a person; 0 is off.
    # Wait and try again for this long before a lane counts as blocked.
    blocked_wait_s: 90.0
    # A blocked lane may be tried again after this long.
    reopen_after_s: 180.0
    # Go on with the work if a fault clears within this time, and go home if it clears later.
    resume_within_s: 300.0
    # Halt at each planned stop, publish current_stop, and wait for the `done` service.
    halt_at_stops: false
    # Cut a halt short after this long without `done`. 0 is no limit.
    work_timeout_s: 60.0
    # How long a tool has to stow when interrupted_stop cuts its halt short.
    stow_time_s: 5.0
    # Dock and undock through Nav2's docking server, at the dock of this name. Empty is off.
    dock_id: ""
    # The plugin of that dock. If empty, the docking server's parameters give it.
    dock_type: ""
    # Where the mission is saved. If empty, a driving node uses $ROS_HOME/oasp_planner/, and a node
    # that only plans saves nothing.
    state_file: ""
    # Where the report of each mission goes. If empty, reports/ beside the state file.
    report_folder: ""

    # false under a lifecycle manager, which then configures and activates the node.
    autostart: true
    use_sim_time: false
