// The variant being compiled. A problem pays only for the features it uses.
#pragma once

// Soft windows, variances and speed profiles, which take a walk along the route to price.
#ifdef VARIANT_WALK
constexpr bool WALK = true;
#else
constexpr bool WALK = false;
#endif

// Several load dimensions, skills, priorities, and limits or costs on distance and duration.
#ifdef VARIANT_LIMITS
constexpr bool LIMITS = true;
#else
constexpr bool LIMITS = WALK;
#endif

constexpr bool SPANS = LIMITS && !WALK;

// Legs are computed from coordinates, with no matrix.
#ifdef VARIANT_SPARSE
constexpr bool SPARSE = true;
#else
constexpr bool SPARSE = false;
#endif
