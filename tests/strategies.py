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
RICH_FEATURES = (
    *("pickup", "shipments", "max_ride", "release", "group", "reloads", "several_windows", "vehicle_type"),
    *(
        "breaks",
        "overtime",
        "speed_factor",
        "vehicle_profiles",
        "balance",
        "first_stops",
        "max_driving",
        "costs",
    ),
)
"""The features that give a problem `rich_rules`. Only `rich_problem` adds them."""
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


def rich_mix(seed, share=0.3):
    """At least one of RICH_FEATURES, and some of FEATURES."""
    chosen = {name for name in RICH_FEATURES if random.Random(f"has {name} {seed}").random() < share}
    return mix(seed, 0.2) | (chosen or {random.Random(seed).choice(RICH_FEATURES)})


def rich_problem(seed, features=None, customers=4):
    """A problem with these of FEATURES and RICH_FEATURES. With none named, the seed picks some of both.

    Variances give way to breaks and several windows, with which they are refused.
    """
    features = set(rich_mix(seed) if features is None else features)
    assert features <= {*FEATURES, *RICH_FEATURES}
    if features & {"breaks", "several_windows"}:
        features.discard("variances")
    if features & {"pickup", "shipments", "reloads"}:
        features.add("capacity")
    if "costs" in features:
        features.add("matrix")
    if "max_ride" in features:
        features.add("shipments")
    draw = RichDraw(seed, features)
    problem = draw.problem(customers)
    for feature in RICH_FEATURES:
        if feature in features:
            draw.random = random.Random(f"{feature} {seed}")
            getattr(draw, f"add_{feature}")(problem)
    return problem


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


class RichDraw(Draw):
    """Each method adds one feature to a problem's dict."""

    def some(self, entries, chance=0.7):
        return [entry for entry in entries if self.random.random() < chance] or entries[:1]

    def unpaired(self, problem):
        ends = {shipment[end] for shipment in problem.get("shipments", ()) for end in ("pickup", "delivery")}
        return [customer for customer in problem["customers"] if customer["id"] not in ends]

    def add_pickup(self, problem):
        for customer in self.some(problem["customers"], 0.6):
            customer["pickup"] = self.loads(1, 5)

    def add_shipments(self, problem):
        customers = self.random.sample(problem["customers"], len(problem["customers"]))
        problem["shipments"] = []
        for ends in self.some(list(zip(customers[::2], customers[1::2], strict=False))):
            for end in ends:
                if self.random.random() < 0.8:
                    end.pop("demand", None)
            if self.random.random() < 0.8:
                ends = sorted(ends, key=lambda end: end.get("window", [0, None])[1] or math.inf)
            problem["shipments"].append(
                {"pickup": ends[0]["id"], "delivery": ends[1]["id"], "amount": self.loads(0, 5)}
            )

    def add_max_ride(self, problem):
        for shipment in self.some(problem["shipments"], 0.8):
            shipment["max_ride"] = self.span(5, 30)

    def add_release(self, problem):
        for customer in self.some(problem["customers"], 0.5):
            customer["release"] = self.epoch + self.span(0, 50)

    def add_group(self, problem):
        free = self.unpaired(problem)
        self.random.shuffle(free)
        while len(free) > 1:
            size = self.random.choice([2, 2, 3])
            members, free = free[:size], free[size + self.random.randint(0, 3) :]
            for member in members:
                member |= {"group": f"with {members[0]['id']}", "prize": members[0].get("prize")}

    def add_reloads(self, problem):
        depots = [depot["id"] for depot in problem["depots"]]
        for vehicle in self.some(problem["vehicle_types"], 0.8):
            vehicle["reload_depots"] = self.random.sample(depots, self.random.randint(1, min(2, len(depots))))
            vehicle["reload_service"] = self.random.choice([0, self.span(0, 6)])
            vehicle["max_reloads"] = self.random.choice([None, None, 1, 2])
            if self.random.random() < 0.7:  # or a second vehicle would mostly do as well
                vehicle.setdefault("count", 1 + len(problem["customers"]) // 10)

    def add_several_windows(self, problem):
        for customer in self.some(problem["customers"]):
            customer.pop("window", None)
            windows = [self.window(100, 15) for _ in range(self.random.randint(2, 3))]
            opens = customer.get("preferred", [None])[0]
            if opens is not None and opens > max(closes for _, closes in windows):
                windows.append([opens, opens + self.span(0, 15)])
            customer["windows"] = windows

    def add_vehicle_type(self, problem):
        for customer in self.some(problem["customers"], 0.4):
            customer["vehicle_type"] = self.random.choice(problem["vehicle_types"])["id"]

    def add_breaks(self, problem):
        for vehicle in self.some(problem["vehicle_types"], 0.8):
            vehicle["breaks"] = [
                {"id": f"b{k}", "window": self.window(60, 25), "duration": self.span(0, 12)}
                for k in range(self.random.choice([1, 1, 2, 3]))
            ]

    def add_overtime(self, problem):
        for vehicle in self.some(problem["vehicle_types"], 0.8):
            vehicle |= {"overtime_after": self.span(0, 50), "overtime_cost": self.random.choice([0.5, 2, 5])}

    def add_speed_factor(self, problem):
        for vehicle in self.some(problem["vehicle_types"]):
            vehicle["speed_factor"] = self.random.choice([0.5, 0.8, 1.25, 3])

    def add_vehicle_profiles(self, problem):
        profiles = problem["travel"]["profiles"] = {}
        for vehicle in self.some(problem["vehicle_types"]):
            profile = self.travel(len(problem["depots"]) + len(problem["customers"]))
            if self.geographic:
                profile["speed_kmh"] = self.random.choice([20, 70])
            elif "durations" in problem["travel"] | profile:
                profile.pop("speed", None)
            else:
                profile["speed"] = self.random.choice([0.6, 1.5, 4])
            vehicle["profile"] = f"for {vehicle['id']}"
            profiles[vehicle["profile"]] = profile

    def add_balance(self, problem):
        by = self.random.choice(["duration", "distance", "stops"])
        weight = 3 * self.unit if by == "stops" else 0.02 / self.unit
        problem["balance"] = {"by": by, "cost": weight * self.random.choice([0.2, 1, 5])}

    def add_first_stops(self, problem):
        free = [customer for customer in problem["customers"] if "group" not in customer]
        self.random.shuffle(free)
        pickups = {shipment["delivery"]: shipment["pickup"] for shipment in problem.get("shipments", ())}
        for vehicle in self.some(problem["vehicle_types"]):
            stops, wanted = [], self.random.randint(1, 2 + len(free) // 10)
            for customer in list(free):
                allowed = customer.get("vehicle_type", vehicle["id"]) == vehicle["id"]
                if len(stops) < wanted and allowed and pickups.get(customer["id"]) in (None, *stops):
                    stops.append(customer["id"])
                    free.remove(customer)
            vehicle |= {"first_stops": stops, "count": 1}

    def add_max_driving(self, problem):
        for vehicle in self.some(problem["vehicle_types"], 0.8):
            vehicle["max_driving"] = self.span(15, 60)

    def add_costs(self, problem):
        places = range(len(problem["depots"]) + len(problem["customers"]))
        for travel in self.some([problem["travel"], *problem["travel"].get("profiles", {}).values()]):
            travel["costs"] = [[self.span(0, 30) for _ in places] for _ in places]
