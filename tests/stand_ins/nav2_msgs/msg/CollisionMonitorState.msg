# Stand-in: fields, constants and their order must match Jazzy's nav2_msgs/CollisionMonitorState.
uint8 DO_NOTHING=0
uint8 STOP=1
uint8 SLOWDOWN=2
uint8 APPROACH=3
uint8 LIMIT=4

uint8 action_type
string polygon_name
