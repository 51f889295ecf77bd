//! The ROS 2 planner node.

fn main() -> std::process::ExitCode {
    oasp_planner::executables::planner_node()
}
