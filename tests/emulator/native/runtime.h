// What the parts of the runtime know of each other. One launch runs at a time.
#pragma once
#include <cstdint>

#include "seam.h"

#define EXPORT extern "C" __attribute__((visibility("default")))
#define EACH_LANE(lane, mask) \
    for (unsigned rest_ = (mask), lane; rest_ && (lane = __builtin_ctz(rest_), true); rest_ &= rest_ - 1)

namespace emulator {

constexpr int MOST_THREADS = 1024;

// Mirrored by Launch in program.py.
struct Launch {
    const Kernel* kernel;
    void** arguments;
    uint3 grid, block;
    Word shared_bytes, seed, timeout_seconds;
    Word switches;
    Word address;    // that a memory fault touched
    Word places[2];  // offsets in the library of the instructions at fault
    char message[1024];
};

// faults.cpp
bool run_guarded(Launch* launch, void (*body)());
void blame(int slot, const void* instruction);
Word library_offset(const void* instruction);

// scheduler.cpp. Threads are numbered within their block.
extern int thread;

// storage.cpp
constexpr Size STACK_BYTES = 256 << 10;
char* lane_stack(int thread);
bool on_lane_stack(const void* address);
void size_dynamic_shared(Size bytes);
void poison_shared();
void check_shared();

// Each build links one observer: races.cpp, activity.cpp or unobserved.cpp.
namespace observer {
void begin_launch();
void begin_block();
void fresh_memory(const char* start, Size bytes);
void lane_stops();
void lanes_meet(Op op, int warp, unsigned mask);
void end_block();
}  // namespace observer

}  // namespace emulator
