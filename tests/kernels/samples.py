"""Packed problems that between them reach every variant of the kernels."""

from unittest import mock

import gpuaco
from gpuaco.packed import roads
from gpuaco.packed.pack import pack
from tests.strategies import RICH_FEATURES, rich_problem

BASE = {"windows", "service", "capacity", "fixed_cost"}
FLEET = BASE | {"types", "counts", "depots", "prizes"}
LIMITS = {"dimensions", "skills", "priorities", "max_distance", "max_duration", "duration_cost", "via"}
MIXES = {
    "no windows": {"capacity"},
    "long routes": {"matrix"},
    "tight fleet": FLEET | {"fewest_vehicles", "missing_roads"},
    "limits": FLEET | LIMITS,
    "long ordered routes": {"priorities", "duration_cost", "service"},
    "few stops": {"max_stops", "types", "fixed_cost"},
    "soft": BASE | {"preferred", "duration_cost", "dimensions"},
    "soft and limits": FLEET | LIMITS | {"preferred", "serve_early"},
    "uncertain traffic": BASE | {"preferred", "variances", "profile", "via", "max_duration"},
    "couriers": BASE | {"shipments", "max_ride", "pickup", "dimensions", "prizes"},
    "trips": FLEET | {"reloads", "release", "group", "pickup"},
    "working day": BASE | {"breaks", "several_windows", "overtime", "balance", "first_stops", "types"},
    "every rich rule": FLEET | {"preferred", "profile", "via", *RICH_FEATURES},
    "plane": BASE | {"rounding"},
    "globe": FLEET | {"geographic"},
}
SPARSE = ("plane", "globe")


def packed(name, customers=100, seed=1, features=None):
    """The sparse variant needs 100 customers or more."""
    problem = gpuaco.Problem.from_dict(rich_problem(seed, features or MIXES[name], customers))
    with mock.patch.object(roads, "MOST_TABULATED", 0 if name in SPARSE else roads.MOST_TABULATED):
        result = pack(problem)
    assert ("sparse" in result.flags) == (name in SPARSE)
    return result
