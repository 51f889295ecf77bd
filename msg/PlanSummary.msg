# The figures of a plan. The header equals that of its planned_path.
std_msgs/Header header

uint32 plan_number       # counts from 1 since the node started
string reason            # why the plan was made, such as rewards_changed
string note              # a remark for people; often empty

string algorithm
string unit              # of budget, cost and shortfall: "m" or "Wh"
float64 budget
float64 cost
float64 reward
float64 total_reward     # of all stops not yet served
float64 upper_bound      # no tour within the budget earns more
bool optimal             # the tour is proven to be the best
bool time_limited        # the time limit cut the search short
uint32[] depths          # for each row, the stops reached from its entrance
string[] rows_entered    # row names, in driving order
float64 solve_seconds

float64 metres
float64 watt_hours       # NaN unless the field file has `energy`
float64 minutes
float64 shortfall        # the budget missing for the must-visit stops or the way home;
                         # infinite if a closed lane cuts off a must-visit stop

# With these, replay can compute the plan again, unless it is time-limited or adjusted.
string grid_digest       # a hash of the reward grid's content
string situation         # JSON: the robot's place, the served stops, blockages and the route
bool adjusted            # the node changed or replaced the solver's tour; see the note
