"""The structs that only the `rich` variant uses. Units are as in `layout.py`."""

from __future__ import annotations

from gpuaco.native.structs import F32, F64, I32, I64, Struct

NO_PARTNER = -1
NO_RIDE = -1
UNLOCKED = 1 << 30  # the `Job.turn` of a customer who is nobody's first stop
RIDE_LANES = 32  # copies of `State.ride_starts`, since every lane of a warp may be timing a route

# A link is a successor with the reload before it, in one number.
RELOAD_SHIFT = 24
MOST_RELOAD_DEPOTS = 127  # for one vehicle type

# What is balanced. Where legs have costs, those stand in for distances, and a length is a real one.
BY_NOTHING, BY_DURATION, BY_DISTANCE, BY_STOPS, BY_LENGTH = range(5)


class Job(Struct):
    """A customer's part in a job: a lone stop, the two ends of a shipment, or one stop from a group.

    A job is served whole or not at all. It goes by the number of its leader: a shipment's pickup, or a
    group's first member. Every member of a group has the group's prize and weight, and a delivery has none.
    """

    change: I64  # in the load, at this stop
    release: I64  # the later of a shipment's two, at both ends
    max_ride: I64
    leader: I32
    partner: I32  # the other end of its shipment
    next_member: I32  # of its group, in a ring
    ride: I32  # its shipment's place in `State.ride_starts`, if the ride is limited
    weight: I32  # what leaving it out adds to `State.missing`
    turn: I32  # among its vehicle's first stops
    owner: I32  # that vehicle's type
    first_window: I32  # its rows of `Instance.windows`, if it has several
    window_end: I32
    trip_cost: F32  # no trip for this customer alone is cheaper


class Window(Struct):
    open: I64
    close: I64


class Reload(Struct):
    """A depot at which a vehicle type may reload."""

    open: I64
    close: I64
    place: I32


class Break(Struct):
    open: I64
    close: I64
    latest: I64  # the last start that leaves time for the breaks after it
    duration: I64
    excused_from: I64  # a route that departs this late need not take it


class Shift(Struct):
    """The rest of a `VehicleType`. Without a `via`, the loading call is the departure itself."""

    stretch: F64  # multiplies its distances
    pace: F64  # multiplies its driving times
    overtime_rate: F64
    overtime_after: I64
    max_driving: I64
    max_length: I64  # its `max_distance`, where its legs have costs
    lead_length: I64
    reload_service: I64
    via_close: I64
    has_via: I32
    first_row: I32  # of its profile in the matrices
    real_row: I32  # of its real distances
    first_period: I32
    period_count: I32
    first_break: I32
    break_end: I32
    first_reload: I32
    reload_count: I32
    max_reloads: I32


class Cargo(Struct):
    """A node's place in its trip. Room is capacity less load, in the first dimension."""

    room: I64  # on leaving this node
    room_before: I64  # the least from the start of the trip until then
    room_after: I64  # the least from then until the end of the trip
    busy: I64  # loading, driving and service from the start of the trip until then
    start: I64  # at a head or before a reload: when the trip that follows starts loading
    latest_start: I64  # and the latest that it could
    opener: I32  # the node that has those two for this node's trip
    aboard: I32  # shipments
    reload: I32  # 1 + the number of the depot at which the vehicle reloads after this stop, or 0
    is_awaited: I32  # only while a route is refreshed: this pickup is done, and its delivery is not


class Margins(Struct):
    """What a route has to spare."""

    idle: I64  # waiting, which more work could fill at no cost
    time_left: I64  # under `max_duration`
    wage_rate: F32  # the cost of one more time unit
    reloads_left: I32


class Insertion(Struct):
    """A job put into a route, on paper: `first` after one node, and any delivery, `second`, after another."""

    head: I32
    after: I32
    first: I32
    first_next: I32
    second_after: I32
    second: I32
    second_next: I32
    reload_before: I32  # the first
    reload_after: I32  # the last


class Call(Struct):
    """Where a vehicle stops next: to load, to serve a customer, to reload, or for good."""

    driving: I64  # to get there
    length: I64
    open: I64
    close: I64
    service: I64
    kind: I32
    node: I32  # the customer, or else the node before it
    place: I32


class Timetable(Struct):
    """What a route's times come to, from one departure."""

    departure: I64
    lasts: I64
    time_warp: I64
    overrun: I64  # by how much it lasts or drives too long, and its rides are too long
    ride_overrun: I64
    driving: I64
    length: I64
    wages: I64
    late: I64  # fees
    early: I64
    waited: I64
    push: I64  # how much later it could depart, and still be in the same windows
    free_push: I64  # and pay no more for lateness
    wish: I64  # how much later it would have to depart to pay no early fee
    excused_until: I64  # it has left out a break, and so must end by this time
    vehicle_type: I32
    broken: I32  # shipments are split, so rides mean nothing
    pending: I32  # the next break
    legs_left: I32  # before that is taken
