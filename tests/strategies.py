"""Tiny problems, as dicts, with random mixes of every feature."""

import math
import random

from hypothesis import strategies as st

FEATURES = (
    *("windows", "depot_hours", "service", "preferred", "serve_early", "late_at_end", "variances", "profile"),
    *("capacity", "dimensions", "depots", "types", "counts", "fixed_cost", "distance_cost", "duration_cost"),
    *("max_distance", "max_duration", "departure", "other_end", "open_routes", "via", "skills", "priorities"),
    *("prizes", "huge_prizes", "fewest_vehicles", "matrix", "durations", "missing_roads", "huge_roads"),
    *("coinciding", "geographic", "rounding", "speed", "fractions", "timestamps", "scaled"),
    "max_stops",
)
TIMESTAMP = 1_700_000_000


@st.composite
def tiny_problems(draw, max_customers=5, *, always=(), never=()):
    """Shrinks towards fewer customers and fewer features. `always` and `never` name entries of FEATURES."""
    assert {*always, *never} <= set(FEATURES)
    # Hypothesis mixes constants from imported modules into integers, so they would vary with the tests run.
    seed = int.from_bytes(draw(st.binary(min_size=7, max_size=7)))
    share = draw(st.sampled_from([0.1, 0.25, 0.4, 0.6]))
    size = max_customers - random.Random(seed).choice([0, 0, 0, 0, 1, 1, 2, max_customers])
    size -= draw(st.sampled_from([1, 0, 0, 0]))
    return tiny_problem(seed, max(0, size), (mix(seed, share) | set(always)) - set(never))


def mix(seed, share=0.3):
    chance = random.Random(f"features {seed}")
    return {feature for feature in FEATURES if chance.random() < share}


def tiny_problem(seed, customers, features=None):
    """The same problem for the same arguments. With no features named, the seed picks some."""
    return Draw(seed, mix(seed) if features is None else features).problem(customers)


class Draw:
    """Places lie within about 20 units of each other and the day is about 150 long, before any scaling."""

    def __init__(self, seed, features):
        self.random, self.features = random.Random(seed), set(features)
        # A stream of its own, so that the rest of a seed's problem is the same with and without the limit.
        self.stop_limits = random.Random(f"max_stops {seed}")
        self.matrix = bool(self.features & {"matrix", "durations", "missing_roads", "huge_roads"})
        self.geographic = "geographic" in features and not self.matrix
        self.unit = self.random.choice([1e6, 1e-3]) if "scaled" in features and not self.geographic else 1
        # A thousandth is too close to the last bit of a timestamp for any two programs to agree on.
        self.epoch = TIMESTAMP if "timestamps" in features and self.unit >= 1 else 0
        self.dimensions = self.random.randint(2, 3) if "dimensions" in features else 1

    def has(self, feature, chance=1.0):
        return feature in self.features and self.random.random() < chance

    def number(self, low, high):
        tenths = 10 if "fractions" in self.features else 1
        return self.random.randint(low * tenths, high * tenths) / tenths

    def span(self, low, high):
        return self.number(low, high) * self.unit

    def window(self, latest_opening, widest):
        opens = self.epoch + self.span(0, latest_opening)
        return [opens, opens + self.random.choice([0, *[self.span(0, widest)] * 7])]

    def with_open_side(self, window):
        if self.random.random() < 0.15:
            window[self.random.randrange(2)] = None
        return window

    def loads(self, low, high):
        scale = 10 if "fractions" in self.features else 1
        loads = [self.random.randint(low, high) * self.unit / scale for _ in range(self.dimensions)]
        return loads if self.dimensions > 1 else loads[0]

    def place(self):
        if self.matrix:
            return {}
        x, y = (self.random.choice([0, 6]) if self.has("coinciding") else self.span(0, 15) for _ in "xy")
        return {"lat": 52 + x / 150, "lon": 5 + y / 100} if self.geographic else {"x": x, "y": y}

    def depot(self, index):
        depot = {"id": f"d{index}", **self.place()}
        if self.has("depot_hours", 0.8):
            depot["window"] = [self.epoch + self.span(0, 10), self.epoch + self.span(50, 160)]
        elif self.epoch:
            depot["window"] = [self.epoch, None]
        return depot

    def vehicle_type(self, index, depots, customers):
        pick = self.random.choice
        vehicle = {"id": f"v{index}", "depot": pick(depots)}
        if "capacity" in self.features or self.has("dimensions", 0.8):
            vehicle["capacity"] = self.loads(3, 10)
        options = {
            "counts": {"count": pick([1, 1, 2, 3] if index == 0 else [0, 1, 1, 2])},
            "fixed_cost": {"fixed_cost": self.span(0, 40)},
            "distance_cost": {"distance_cost": pick([0, 0.5, 1.3, 3])},
            "duration_cost": {"duration_cost": pick([0.1, 1, 2.5])},
            "max_distance": {"max_distance": self.span(15, 60)},
            "max_duration": {"max_duration": self.span(20, 90)},
            "other_end": {"end": pick(depots)},
            "via": {"via": pick(depots), "via_service": self.span(0, 6)},
            "skills": {"skills": self.random.sample(["cold", "lift"], pick([1, 1, 2]))},
        }
        for feature, keys in options.items():
            if self.has(feature, 0.8):
                vehicle |= keys
        if self.has("open_routes", 0.6):
            vehicle["end"] = None
        if self.has("departure", 0.8):
            opens = self.epoch + self.span(10, 25)
            vehicle["departure"] = [opens, opens + pick([0, self.span(0, 40)])]
        if "max_stops" in self.features and self.stop_limits.random() < 0.8:
            vehicle["max_stops"] = self.stop_limits.randint(0 if index else 1, 3 + customers // 10)
        return vehicle

    def customer(self, index):
        pick = self.random.choice
        customer = {"id": f"c{index}", **self.place()}
        if self.features & {"capacity", "dimensions"}:
            customer["demand"] = self.loads(0, 5)
        if self.has("service", 0.8):
            customer["service"] = self.span(0, 10)
        if self.has("windows", 0.8):
            customer["window"] = self.with_open_side(self.window(80, 60))
        if self.features & {"preferred", "serve_early", "late_at_end"} and self.random.random() < 0.8:
            opens, closes = self.window(80, 20)
            hard_close = customer.get("window", [0, None])[1]
            opens = min(opens, math.inf if hard_close is None else hard_close)
            customer["preferred"] = self.with_open_side([opens, closes])
            customer |= {key: pick([0, 0.5, 4]) for key in ("early_cost", "late_cost") if pick([0, 0, 1])}
        if self.has("priorities", 0.7):
            customer["priority"] = pick([1, 2, 3])
        if self.has("prizes", 0.6):
            customer["prize"] = self.span(0, 40)
        if self.has("huge_prizes", 0.5):
            customer["prize"] = pick([1e6, 1e9, 1e12]) * self.unit
        if self.has("skills", 0.4):
            customer["skills"] = self.random.sample(["cold", "lift"], pick([1, 1, 2]))
        return customer

    def road(self):
        if self.has("missing_roads", 0.15):
            return None
        if self.has("huge_roads", 0.15):
            return self.random.choice([1e9, 2**31 - 1]) * self.unit
        return 0 if self.has("coinciding", 0.3) else self.span(1, self.random.choice([5, 30]))

    def travel(self, places):
        pick, travel = self.random.choice, {}
        if self.matrix:
            keys = (
                pick([["distances", "durations"]] * 3 + [["durations"]])
                if self.has("durations")
                else ["distances"]
            )
            travel = {key: [[self.road() for _ in range(places)] for _ in range(places)] for key in keys}
        elif self.has("rounding"):
            travel["rounding"] = pick(["dimacs", "nearest"])
        if self.has("speed"):
            travel |= {"speed_kmh": 55, "detour": 1.3} if self.geographic else {"speed": pick([0.7, 2, 3])}
        if self.has("profile"):
            times = sorted(self.random.sample(range(100), self.random.randint(1, 4)))
            travel["speed_profile"] = [[self.epoch + t * self.unit, pick([0.4, 0.75, 1, 2])] for t in times]
        return travel

    def timing(self):
        pick = self.random.choice
        timing = {"early_cost": pick([0, 0.3, 1, 2]), "late_cost": pick([0.2, 1, 3])}
        timing["early"] = "serve" if self.has("serve_early") else "wait"
        timing["late_at"] = "end" if self.has("late_at_end") else "start"
        if self.has("variances"):
            travel, service = pick([(0.1, 0.1), (0.5, 0), (0, 0.5), (1, 0.3)])
            timing |= {"travel_variance": travel * self.unit, "service_variance": service * self.unit}
        return timing

    def problem(self, customers):
        several = self.features & {"depots", "other_end", "via"}
        depots = [self.depot(index) for index in range(self.random.randint(2, 3) if several else 1)]
        kinds = self.random.randint(2, 3) if self.features & {"types", "depots"} else 1
        return {
            "depots": depots,
            "vehicle_types": [
                self.vehicle_type(k, [d["id"] for d in depots], customers) for k in range(kinds)
            ],
            "customers": [self.customer(index) for index in range(customers)],
            "travel": self.travel(len(depots) + customers),
            "timing": self.timing(),
            "objective": "vehicles" if self.has("fewest_vehicles") else "cost",
        }
