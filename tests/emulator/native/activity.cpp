// Estimates the share of lanes active. Between two meetings of a whole warp, a GPU issues each basic block
// at least as often as the lane that runs it most; the other lanes idle for the difference. Blocks count
// alike whatever their length, and work that all lanes repeat counts as active.
#include <algorithm>
#include <unordered_map>
#include <vector>

#include "runtime.h"

namespace emulator {
namespace {

struct Tally { Word place, issued, active; };
struct Visits { Word by_lane[32]; bool listed; };

std::unordered_map<const void*, Tally> tallies;
std::unordered_map<const void*, Visits> visits[MOST_THREADS / 32];
std::vector<const void*> visited[MOST_THREADS / 32];
bool counting;

void settle(int warp) {
    for (const void* block : visited[warp]) {
        Visits& seen = visits[warp][block];
        Tally& tally = tallies[block];
        tally.issued += *std::max_element(seen.by_lane, seen.by_lane + 32);
        for (Word count : seen.by_lane) tally.active += count;
        seen = {};
    }
    visited[warp].clear();
}

void settle_all() {
    for (int warp = 0; warp < MOST_THREADS / 32; ++warp) settle(warp);
}

}  // namespace

namespace observer {
void begin_launch() {}
void begin_block() { counting = true; }
void fresh_memory(const char*, Size) {}
void lane_stops() {}

void lanes_meet(Op op, int warp, unsigned mask) {
    if (op == Op::sync_block) settle_all();
    else if (mask == ~0u) settle(warp);
}

void end_block() {
    settle_all();
    counting = false;
}
}  // namespace observer

extern "C" void __sanitizer_cov_trace_pc() {
    if (!counting) return;
    const void* block = static_cast<char*>(__builtin_return_address(0)) - 1;
    Visits& seen = visits[thread / 32][block];
    if (!seen.listed) visited[thread / 32].push_back(block);
    seen.listed = true;
    ++seen.by_lane[lane];
}

// Hands over one basic block's tally and forgets it; false when none is left.
EXPORT bool emulator_take_tally(Tally* tally) {
    if (tallies.empty()) return false;
    *tally = tallies.begin()->second;
    tally->place = library_offset(tallies.begin()->first);
    tallies.erase(tallies.begin());
    return true;
}

}  // namespace emulator
