# The next 100 tasks and refills at most, in order, without the one on current_stop.
std_msgs/Header header

StopTask[] tasks
