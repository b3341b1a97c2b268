// Generated from gpuaco/core/tuning.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The settings of a step, the same for every problem. Chances are in thousandths.
#pragma once
#include "../warp.cuh"

constexpr int SCAN_SPAN = 8;
constexpr int MEAN_REMOVED = 10;
constexpr int LONGEST_STRING = 7;
constexpr int TRIP_REMOVED = 6;
constexpr int TRIP_STRING = 5;
constexpr int SHIPMENT_REMOVED = 6;
constexpr int SHIPMENT_STRING = 3;
constexpr int SPLIT_CHANCE = 400;
constexpr int SAME_ROUTE_CHANCE = 700;
constexpr int MOST_SPARED = 8;
constexpr int MOST_RECALLED = 8;
constexpr int TAILS_CHANCE = 200;
constexpr int DIVIDE_CHANCE = 15;
constexpr int REVERSAL_CHANCE = 120;
constexpr int TYPE_CHANCE = 120;
constexpr int RELOAD_CHANCE = 200;
constexpr int TRIPS_CHANCE = 200;
constexpr int REVERSAL_REACH = 24;
constexpr int FOCUS_TRIES = 8;
constexpr f64 SURE_LEVEL = 0.75;
constexpr int BLOCK = 16;
constexpr int BLINK_CHANCE = 10;
constexpr int MEMBER_BLINK_CHANCE = 100;
constexpr int ALONE_CHANCE = 10;
constexpr int DIVERSE_CHANCE = 250;
constexpr int EVERYWHERE_CHANCE = 100;
constexpr f64 RESERVE = 0.08;
constexpr f64 SHIPMENT_RESERVE = 0.2;
constexpr int LOCALITY = 32;
constexpr int GRADES = 16;
constexpr int EVEN_GRADE = 12;
constexpr f64 MERGE_SLACK = 1.0;
