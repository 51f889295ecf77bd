//! Publishes a file of rewards for the planner node.

fn main() -> std::process::ExitCode {
    oasp_ros::reward_publisher::main()
}
