"""The settings of `colony` on the host, the same for every problem. Those of a step are in core/tuning.py.

Temperatures are in typical legs: the cost of a drive between neighbours. Shares are of the time limit, or of
the iterations.
"""

# The ants and their trails.
ANTS_WHEN_COUNTING = 4  # under --iterations, where the plan must not depend on the device
MOST_ANT_CUSTOMERS = 400_000  # every ant holds a whole plan, so a large problem has few ants until it is cut
LEADERS = 4  # ants whose plans the host reads after a launch, and who lay trail
EVAPORATION = 0.15
FAINTEST_TRAIL = 0.005
TRAIL_PENALTY = 0.1  # typical legs, under trails=toll
SUCCESSORS = 24  # candidates of each customer that carry a trail
FIRST_STOP_SCAN = 256  # waiting customers who compete to start a route
ALPHA, BETA = 4.0, 3.0  # the weights of the trail, and of a candidate's rank

# Teams of ants on one plan.
DENSEST_TEAM = 1.0  # ants for each customer
DENSEST_GENERATION = 0.25  # the same, where more teams would be of use instead
MOST_TEAM_CUSTOMERS = 2_000_000  # on a GPU each ant of a team holds a copy of the plan
TEAM_EFFICIENCY = 0.8  # of a small team
CUSTOMERS_PER_SPEED_UP = 30  # no team is more times as fast as one ant than the customers over this
ROUND_STEPS = (1.5, 40)  # the fewest and the most of one ant
ROUND_STEPS_PER_CUSTOMER = 0.4  # of the whole team
MOST_ROUND_WORTH = 0.6  # steps for each customer
STEP_EFFORT = 25  # of a typical step, as `core/cooperate.py` counts
MOST_ADAPTING_STEPS = 100  # the weights of broken rules move no further in a round than in this many steps

# The shares by which each phase ends.
SERVING_UNTIL = 0.5
FEWEST_VEHICLES_UNTIL = 0.7
IMPROVING_UNTIL = 0.99
PROBE = 0.004  # the share that measures the pace
TINY = 10  # customers: such a problem ends after TINY_STEPS times the square of their number
TINY_STEPS = 1000

# Fleet minimisation. The pairs are for plans with no fixed costs, and with nothing else.
FLEET_TEMPERATURE = 1.0
SHIPMENT_FLEET_TEMPERATURE = 10.0  # room for two stops at once takes more upheaval
FLEET_SHARES = (0.1, 0.3)
FLEET_PATIENCE = (15, 150)  # steps for each customer before a route is found to be needed
FLEET_FEWEST_STEPS = 2  # for each customer: with time for fewer, no route is given up
FLEET_FIRST_STEPS = 250  # of a few ants, before the host looks whether one has served everyone
FEW_ROUTES = 200  # among more, one route is worth too little to make the plan dearer for
CATCH_UP_STEPS = 500  # in which a generation's ants must serve as many as the best plan does

# Regrouping.
REGROUP_SHARE = 0.02  # for each way of choosing routes, where customers are evenly spread
CONTRAST_POWER = 2  # that share grows with this power of the contrast
MOST_REGROUP_SHARE = 0.5
GRAINS = (4, 20)  # customers in a segment, on average
SEGMENTS = 220  # in a part's coarse problem, if the routes are short enough
MOST_SEGMENTS = 300  # beyond one for each route
MOST_DEPOTS = 1000  # each has a row in a coarse problem's matrices
FEWEST_ROUTES = 4  # in a part
SELECTED = 0.15  # the share of a large plan's routes that one trial takes
EITHER_WAY_CHANCE = 0.5  # that a trial prices segments as though they could be driven either way
COARSE_STEPS, FINE_STEPS = 60, 15  # for each segment, and for each customer
COARSE_HOT = (1.0, 4.0)  # typical legs of the coarse problem
ROUTE_HEAT = 0.1  # of a route's cost: the upper end of COARSE_HOT, if that is more
FINE_HOT, TRIAL_COLD = 1.0, 0.1
PRICE_RISE = 3.0  # for broken rules, twice in the second half of a trial's anneal
COARSE_TOLERANCE = 0.5  # typical coarse legs by which a plan may be dearer, and still be refined
TRIAL_TRIPS = 10  # to the host
TRIAL_KICKS = 0.5  # for each stop

# One long anneal.
HOT, COLD = 2.8, 0.15
QUENCH, QUENCH_SHARE = 0.15, 0.15  # the temperature falls by this factor too, over this last share
STEPS_FOR_FULL_HEAT = 200  # for each customer: a shorter anneal starts cooler
WARM_START_HEAT = 0.2
SHORT_ROUTE, MOST_HEAT = 20, 2.3  # with windows, routes of more stops start hotter, up to this factor
INVALID_PRICE_RISE = 1.6  # for an ant that has held no valid plan in a whole iteration
HUGE_PRIZE = 200  # typical legs: such a prize outbids the price of a broken rule, so no rule may be broken
REHEARSED_PRIZE = 45  # typical legs, to which the mean huge prize is brought down at first
REHEARSING_UNTIL = 0.7

# Cutting a large plan into parts.
PART = 600  # customers
SMALLEST_PART = 100  # customers, where workers would otherwise be idle
PART_ROUTES = 8  # at least: fewer long routes have too little to trade
PART_TEAM = 128  # ants, beyond which a part is better cut in two
ROUNDS, FEWEST_ROUNDS = 150, 6
PART_STEPS = 30  # for each customer in a round, within the bounds below
WORK_TO_CUTTING = (5, 20)  # how many times as long as its cutting a round lasts
SETTLING = 0.9  # from this share of the anneal on, a part keeps the best plan of its round, not the latest

# Generations of short anneals.
GENERATION_STEPS = 2.5  # times the square of the customers: the length of an anneal that is worth repeating
ENOUGH_GENERATIONS, MOST_GENERATIONS = 5, 200
EXPLORING = 0.35  # the share of the generations that start hot
GENERATION_HOT, GENERATION_WARM, GENERATION_COLD = 2.5, 0.55, 0.13
ELITE = 4  # plans that survive a generation
MOST_CHILDREN = 16
LONGEST_POOLED = 26  # mean stops on a route, up to which routes are recombined by set partitioning
FIRST_RECOMBINATION = 0.6  # the share of the generations before it; there is another after the last

# 3-opt chains.
KICKS = 3  # for each stop, in a descent
LONG_ROUTE = 200  # stops: the chains get a quarter of the time on such routes, and more on longer ones
