# The next 100 tasks and refills at most, in order, without the one on current_stop.
# Without halt_at_stops, a refill stays first until it is done.
std_msgs/Header header

StopTask[] tasks
