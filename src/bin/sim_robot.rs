//! A simulated robot for the planner node to drive.

fn main() -> std::process::ExitCode {
    oasp_ros::sim_robot::main()
}
