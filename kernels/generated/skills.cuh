// Generated from gpuaco/core/rules/skills.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A customer's vehicle has all the skills that the customer needs.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"

#ifndef VARIANT_SKILLS
#define VARIANT_SKILLS 0
#endif
constexpr bool SKILLS = VARIANT_SKILLS;

LANE bool lacks_skills(Instance* p, int group, int vehicle_type) {
    return !p->allowed[i64(group) * p->type_count + vehicle_type];
}
