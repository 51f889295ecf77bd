# The state of the mission. Published five times a second, and whenever the state changes.
std_msgs/Header header

# waiting, planning, ready, driving, working, going_home, paused, stopped, charging or finished
string state
string detail             # why the robot stands, or else the most serious warning or error; may be empty
string row                # the row that the robot is in; empty outside rows

uint32 stops_served       # since the last reset
uint32 stops_planned      # still to come in the current plan
float64 progress          # stops served, as a share of those served, planned and given up
float64 reward_collected
float64 reward_planned

string unit               # of budget and margin: "m" or "Wh"
float64 budget            # what a plan may still cost; NaN until a budget has arrived
float64 margin            # the budget minus the cost of the way home
float64 drain_factor      # measured consumption divided by modelled; never below 1

uint16 fault_code         # why the robot is stopped or kept from its work: a constant of RunMission's result
bool will_retry           # the robot goes on by itself once that fault is over
string activity           # idle, undocking, driving, waiting, working, refilling, docking or charging
float64 load              # what the tank or the cart holds; NaN if the field file has no `load`
float64 shift_left_s      # NaN without a shift
geometry_msgs/PoseStamped pose  # its frame_id is empty while there is no fresh pose
