"""Routes in the `rich` variant, which has shipments, trips, breaks and the other rules of real work.

A route is worked out afresh after each change. A position is priced in constant time from what that leaves
at each node, and only one that still looks cheapest is then, if some rule needs that, checked by a walk
along the whole route.
"""
