# What a plan costs and earns, what it was made from, and why it was made.
# The stamp and frame equal those of the path published with it.
std_msgs/Header header

uint32 plan_number       # counts from 1 since the node started
string reason            # why it replanned, as one word such as rewards_changed
string note              # what a person should know about this plan; often empty

string algorithm
string unit              # of budget, cost and shortfall: "m" or "Wh"
float64 budget
float64 cost
float64 reward
float64 total_reward     # of all stops not yet served
float64 upper_bound      # no tour within the budget earns more
bool optimal             # proven; upper_bound then equals reward
bool time_limited        # the time limit cut the search short
uint32[] depths          # stops entered in each row, in the field's order
string[] rows_entered    # row names, in driving order
float64 solve_seconds

float64 metres
float64 watt_hours       # NaN unless the field prices energy
float64 minutes
float64 shortfall        # budget lacking for the must-visit stops or the way home; else 0.
                         # Infinite if a closure cuts off a must-visit stop

# The other inputs used. With the algorithm and the budget they determine the plan, unless it is
# time-limited or adjusted.
string grid_digest       # names the reward grid by its content, not its stamp
string situation         # JSON: the robot's place, served stops and rows found blocked
bool adjusted            # not the solver's tour: course kept, cut back, or sent home; see the note
