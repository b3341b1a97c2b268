"""Counter-based random numbers: each is a function of the ant, the step, a purpose and an index."""

from __future__ import annotations

from gpuaco.native.marks import i32, i64, inlined, shift_right, wrapped_product
from gpuaco.native.structs import I32
from gpuaco.packed.layout import TABLE_BITS, Ant

GOLDEN = 0x1E3779B97F4A7C15
MIX_A = 0x3F58476D1CE4E5B9
MIX_B = 0x14D049BB133111EB

# The purposes.
THRESHOLD, DIVERSIFY, SEED, STRINGS, LENGTH, SPLIT, OFFSET, ROUTE_MOVE, PARTNER, VEHICLE_TYPE = range(10)
ORDER, SHUFFLE, BLINK, OPEN, SKIP, DEPART, GREED, CHOICE, KICK, CENTRE, MEMBER, TRIP = range(10, 22)


@inlined
def key_at(ant: Ant, count: int) -> int:
    """The key of all the random numbers in the step of this number."""
    bits = ant.orders.key ^ wrapped_product(count, GOLDEN)
    bits = wrapped_product(bits ^ shift_right(bits, 30), MIX_A)
    bits = wrapped_product(bits ^ shift_right(bits, 27), MIX_B)
    return bits ^ shift_right(bits, 31)


@inlined
def step_key(ant: Ant) -> int:
    return key_at(ant, ant.state.step)


@inlined
def draw(key: int, purpose: I32, index: I32) -> int:
    """32 random bits."""
    bits = wrapped_product(key ^ (i64(index) << 8 | purpose), MIX_A)
    return shift_right(wrapped_product(bits ^ shift_right(bits, 32), MIX_B), 32)


@inlined
def below(key: int, purpose: I32, index: I32, limit: I32) -> I32:
    """A random integer from 0 up to, and not including, the limit."""
    return i32((draw(key, purpose, index) * limit) >> 32)


@inlined
def chance(key: int, purpose: I32, index: I32, thousandths: I32) -> bool:
    return below(key, purpose, index, 1000) < thousandths


@inlined
def quantile(key: int, purpose: I32, index: I32) -> I32:
    """A random row of a table of variates."""
    return i32(draw(key, purpose, index) >> (32 - TABLE_BITS))
