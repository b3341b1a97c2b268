// Generated from gpuaco/core/variant.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The flags that say how routes are held and timed; the others are with their rules.
//
// `packed/variants.py` chooses all the flags for a problem.
#pragma once
#include "../warp.cuh"

#ifndef VARIANT_LIMITS
#define VARIANT_LIMITS 0
#endif
constexpr bool LIMITS = VARIANT_LIMITS;
#ifndef VARIANT_WALK
#define VARIANT_WALK 0
#endif
constexpr bool WALK = VARIANT_WALK;
#ifndef VARIANT_DURATION
#define VARIANT_DURATION 0
#endif
constexpr bool DURATION = VARIANT_DURATION;
#ifndef VARIANT_RICH
#define VARIANT_RICH 0
#endif
constexpr bool RICH = VARIANT_RICH;
#ifndef VARIANT_TIMETABLE
#define VARIANT_TIMETABLE 0
#endif
constexpr bool TIMETABLE = VARIANT_TIMETABLE;
