# The stop at which the robot has halted. Do the work, then call the node's `done` service.
std_msgs/Header header

string row
uint32 stop               # counted from 1 at the row's entrance
geometry_msgs/Point position
float64 reward
