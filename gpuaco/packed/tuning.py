"""The kernels' settings, the same for every problem. They are in kernels/layout.cuh too.

Chances are in thousandths.
"""

SCAN_SPAN = 8  # construct looks this many times `scan` past the first who waits, to stay linear

MEAN_REMOVED = 10
LONGEST_STRING = 7
SPLIT_CHANCE = 400
AGAIN_CHANCE = 700  # that a route may lose several strings, where too few routes pass
MOST_SPARED = 8
MOST_RECALLED = 8  # customers left out who get another chance in one step

TAILS_CHANCE = 200
DIVIDE_CHANCE = 15
TURN_CHANCE = 120
KIND_CHANCE = 120
TURN_REACH = 24  # near positions that a reversal may end at

FOCUS_TRIES = 8  # seeds passed over because the trails are sure of their arc
SURE_LEVEL = 0.75

BLOCK = 16  # near positions between two tests for stopping
BLINK_CHANCE = 10
ALONE_CHANCE = 10
BOLD_CHANCE = 250  # of a blink, a new route and a customer left out, in a bold step
EVERYWHERE_CHANCE = 100
RESERVE = 0.08  # local legs' worth of budget held back for each customer still to place

WEIGHT_RISE = 1.0003
WEIGHT_FALL = 0.99976
LEAST_WEIGHT = 0.5  # times the typical weight
MOST_WEIGHT = 1e6
