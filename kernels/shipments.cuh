// The functions that gpuaco/core/rules/shipments.py marks `by_hand`. Its generated header includes this.
#pragma once

static_assert(RIDE_LANES == LANES);

LANE int ride_lane() { return lane(); }
