"""A customer's vehicle has all the skills that the customer needs."""

from __future__ import annotations

from gpuaco.native.marks import flag, i64, inlined
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance

SKILLS = flag("skills")


@inlined
def lacks_skills(p: Instance, group: I32, vehicle_type: I32) -> bool:
    return not p.allowed[i64(group) * p.type_count + vehicle_type]
