//! The ROS 2 planner node.

fn main() -> std::process::ExitCode {
    oasp_ros::planner::main()
}
