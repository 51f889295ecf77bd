# Every parameter of planner_node, at its default. Copy this file and pass it as params_file.
# docs/reference/parameters.md says which can be changed while the node runs.
/**:
  ros__parameters:
    # --- Planning ---
    # auto, gdy_me, gdy_mc, apx_mre, apx_mrc, opt_sa or optimal. auto is optimal with a field file,
    # and apx_mrc without one.
    algorithm: auto
    # After this time, `optimal` returns its best tour so far. 0 is no limit.
    time_limit_s: 0.5
    # The path of the field file. Without it, each line of the reward grid is a row.
    field_file: ""
    # Put only corners into planned_path. A waypoint at every vertex is megabytes on a large field.
    corners_only: false
    # Plan again when the budget differs from the expected one by this share. The node always plans
    # again when the budget falls below the plan's cost.
    budget_threshold: 0.05
    # The robot turns round for a new plan only if that raises the mission's reward by this share.
    switch_gain: 0.05

    # --- Tasks from a file ---
    # A file that is read at start, as `oasp plan` reads it. It needs field_file. The node then
    # needs no reward_grid.
    task_file: ""
    # Its columns, as in the options of `oasp plan`. If empty, these are row, stop and reward.
    row_column: ""
    stop_column: ""
    reward_column: ""
    # With any of these four, each line is a task of its own. keep_column takes several names,
    # with commas between them.
    load_column: ""
    work_column: ""
    side_column: ""
    keep_column: ""

    # --- Battery ---
    # The size of the battery. battery_state is refused while it is 0. Give the capacity if the
    # field file has `energy`, and otherwise the range.
    battery_range_m: 0.0
    battery_capacity_wh: 0.0
    # What the driver reports as `percentage` when the battery is full: 1, or for some drivers 100.
    battery_percentage_scale: 1.0
    # The share of a full charge that no plan may use. A driving node without battery_state takes
    # this share off battery_budget.
    battery_reserve: 0.15
    # The robot goes home after this time without battery_state.
    battery_timeout_s: 30.0
    # Wait at the dock until the battery holds this share, then go out for what is left. 0 is off.
    resume_charge: 0.0

    # --- Pose ---
    robot_frame: base_link
    # Stop when TF is older than this. The robot drives blind for this long.
    pose_timeout_s: 0.5
    # Stop when the robot is this far beside its lane. Keep it below the clearance to the plants.
    max_offset_m: 0.5
    # Stop when the pose moves this much further than the robot can have driven.
    max_jump_m: 0.5
    # The robot has reached a goal when it is this near. Keep it above Nav2's xy_goal_tolerance.
    arrival_tolerance_m: 0.2

    # --- Driving ---
    # Drive the plan through Nav2's FollowPath action, once the `start` service is called.
    drive: false
    # How the robot comes back from inside a row: `reverse` backs out, and `turn` turns round.
    leave_row: reverse
    # The action of Nav2's controller_server.
    follow_path_action: follow_path
    # Nav2 plugin names. With an empty goal checker, Nav2's strictest is taken.
    controller_id: FollowPath
    reverse_controller_id: ReversePath
    goal_checker_id: ""
    # How often a failed goal is sent again.
    leg_retries: 2
    # Stop when the action server is absent, inactive or silent for this long.
    server_timeout_s: 10.0
    # A goal fails when the robot makes no progress for this time. Keep it above Nav2's own limit.
    stall_timeout_s: 30.0
    # These three let the robot move again without a person; 0 is off.
    # Wait this long at an obstacle before closing the lane.
    blocked_wait_s: 90.0
    # A blocked lane may be tried again after this long.
    reopen_after_s: 180.0
    # Go on with the work if a fault clears within this time, and go home if it clears later.
    resume_within_s: 300.0
    # Halt at each planned stop, publish current_stop, and wait for report_task or done.
    halt_at_stops: false
    # Interrupt the work after this time without an answer. 0 is no limit.
    work_timeout_s: 60.0
    # The time that the tool gets to stow after interrupted_stop.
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
