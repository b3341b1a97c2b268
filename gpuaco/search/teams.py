"""How many ants share a plan, and how long their rounds are."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpuaco.backends.ants import Ants
from gpuaco.packed.layout import MOST_WEIGHT, RELAXED, STRICT, WEIGHT_FALL, WEIGHT_RISE
from gpuaco.search import tuning


def speed_up(size: int, customers: int) -> float:
    """About how many times as fast as one ant a team anneals a plan. The merge sets a limit."""
    if size == 1:
        return 1.0
    return max(1 / (1 / (tuning.TEAM_EFFICIENCY * size) + tuning.CUSTOMERS_PER_SPEED_UP / customers), 1.0)


def largest_team(workers: int, customers: int) -> int:
    """The size of team with which these workers get furthest on one plan."""
    return min(
        workers, max(min(int(tuning.DENSEST_TEAM * customers), tuning.MOST_TEAM_CUSTOMERS // customers), 2)
    )


def set_rounds(groups: Sequence[Ants]) -> float:
    """Gives all these teams rounds of one length. Returns how many steps of a lone ant a round is worth.

    Longer rounds spend less on waiting and merging, but more of their proposals clash.
    """
    customers = sum(ants.packed.customer_count for ants in groups) / len(groups)
    size = sum(ants.team_size for ants in groups) / len(groups)
    least, most = tuning.ROUND_STEPS
    steps = min(max(tuning.ROUND_STEPS_PER_CUSTOMER * customers / size, least), most)
    worth = max(min(tuning.TEAM_EFFICIENCY * size * steps, tuning.MOST_ROUND_WORTH * customers), 1.0)
    adapting = min(worth, tuning.MOST_ADAPTING_STEPS)
    for ants in groups:
        team = ants.jobs["team"]
        team["effort"] = round((steps - 0.5) * tuning.STEP_EFFORT)  # the last step runs over by half
        team["weight_rise"], team["weight_fall"] = WEIGHT_RISE**adapting, WEIGHT_FALL**adapting
    return worth


def recall_strays(teams: Ants) -> None:
    """A team that no price brings back to valid plans returns to its best, and stays among them."""
    state = teams.state
    weights = np.maximum(state["load_weight"], state["time_weight"])
    strayed = (state["mode"] == RELAXED) & (weights >= MOST_WEIGHT)
    state["restart"][strayed], state["mode"][strayed] = True, STRICT
