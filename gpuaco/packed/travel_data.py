"""What Python and the packer's compiled loops share."""

from __future__ import annotations

from gpuaco.native.structs import F64, I64, Ptr, Struct

LOOPS = "gpuaco.packed.loops"


class TravelData(Struct):
    """The matrices or coordinates that legs come from. Fields that `Instance` has too mean the same."""

    distances: Ptr[I64]
    durations: Ptr[I64]
    durations_in: Ptr[I64]
    points: Ptr[F64]
    diameter: F64
    length_scale: F64
    horizon: F64
    rounding: I64
    places: I64
    first_place: I64
    sparse: I64
