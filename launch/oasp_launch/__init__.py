"""What the launch files of oasp_planner share."""
