//! The ROS 2 planner node.

fn main() {}
