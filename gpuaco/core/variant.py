"""The flags that say how routes are held and timed; the others are with their rules.

`packed/variants.py` chooses all the flags for a problem.
"""

from gpuaco.native.marks import flag

LIMITS = flag("limits")
"""Some rule that needs no times is in use, beyond the first load dimension."""

WALK = flag("walk")
"""There are fees, variances or traffic, so routes are timed by `walk.py`."""

DURATION = flag("duration")
"""Outside `WALK`: a route's duration is limited or charged for, so each node has a `Span`."""

RICH = flag("rich")
"""Routes are held and priced by the package `rich`, in place of the three flags above and `windows`."""

TIMETABLE = flag("timetable")
"""In `RICH`: windows alone do not say whether a route is valid and what it costs, so it is timed whole."""
