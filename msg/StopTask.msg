# A task, or with `station` a refill. After one on current_stop, do the work and call `report_task` or `done`.
std_msgs/Header header

string row
uint32 stop               # counted from 1 at the row's entrance
geometry_msgs/Point position
float64 reward

uint64 id                 # stays the same across plans and restarts
string side               # left or right, as the robot faces; may be empty
float64 load              # what the task is to use, or what the refill has to move
string station            # empty for a task
diagnostic_msgs/KeyValue[] labels  # your own names and values, such as an order number
