"""The settings of a step, the same for every problem. Chances are in thousandths."""

SCAN_SPAN = 8  # construct seeks a first stop among only this many times `Trails.scan` customers

MEAN_REMOVED = 10
LONGEST_STRING = 7
TRIP_REMOVED, TRIP_STRING = 6, 5  # in place of those two, where routes have several trips
SHIPMENT_REMOVED, SHIPMENT_STRING = 6, 3  # and where most stops take another one with them
SPLIT_CHANCE = 400  # that a string spares some customers in its middle
SAME_ROUTE_CHANCE = 700  # that one route may lose several strings, if too few routes pass the seed
MOST_SPARED = 8
MOST_RECALLED = 8  # customers left out who get another chance in one step

TAILS_CHANCE = 200
DIVIDE_CHANCE = 15
REVERSAL_CHANCE = 120
TYPE_CHANCE = 120
RELOAD_CHANCE = 200  # that a reload is added, moved or dropped
TRIPS_CHANCE = 200  # that a trip goes to another route
REVERSAL_REACH = 24  # neighbours that a reversal may end at

FOCUS_TRIES = 8  # seeds passed over because the trails are sure of their arc
SURE_LEVEL = 0.75

BLOCK = 16  # neighbours between two tests for stopping
BLINK_CHANCE = 10
MEMBER_BLINK_CHANCE = 100  # that a member of a group is passed over
ALONE_CHANCE = 10  # that the first customer put back gets a new route
DIVERSE_CHANCE = 250  # of a blink, a new route and a customer left out, in a diversification step
EVERYWHERE_CHANCE = 100  # that all positions are tried for a customer who fits beside no neighbour
RESERVE = 0.08  # local legs' worth of budget held back for each customer still to place
SHIPMENT_RESERVE = 0.2

LOCALITY = 32  # neighbours of its centre among whom a team's ant draws its seeds
GRADES = 16  # of proposals
EVEN_GRADE = 12  # that of a proposal which leaves the cost as it is
MERGE_SLACK = 1.0  # temperatures by which those merged before it may have made a proposal dearer
