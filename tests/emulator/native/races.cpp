// Finds accesses to one byte by two threads with no barrier between them, whatever order they ran in.
// Shuffles and ballots order nothing. A store that changes no byte counts as a read, so lanes may all store
// one value. g++ calls these hooks under -fsanitize=thread; that sanitizer's own library is not linked.
#include <cstring>
#include <unordered_map>
#include <vector>

#include "runtime.h"

namespace emulator {
namespace {

struct Access {
    const void* instruction;
    Word time;  // 0: never
    int thread;
};

struct History {
    Access write, reads[2];  // the latest reads by two different threads
    unsigned rewriters;      // lanes of the writer's warp that stored the same value
};

constexpr uintptr_t CHUNK = 256;
std::unordered_map<uintptr_t, std::vector<History>> shadow;
uintptr_t last_chunk;
History* last_histories;
Word now, block_began, block_synced, warp_synced[MOST_THREADS / 32], pair_synced[MOST_THREADS][32];

// A hook runs before its store, so the store is judged later, when its value is known.
struct { const char* start; const void* instruction; std::vector<char> before; } store;

History& history(const char* byte) {
    const uintptr_t chunk = uintptr_t(byte) / CHUNK;
    if (chunk != last_chunk) last_histories = shadow.try_emplace(chunk, CHUNK).first->second.data();
    last_chunk = chunk;
    return last_histories[uintptr_t(byte) % CHUNK];
}

bool in_this_warp(const Access& access) { return access.time >= block_began && access.thread / 32 == thread / 32; }

bool ordered(const Access& access) {
    if (!access.time) return true;
    if (access.time < block_began) return false;
    if (access.thread == thread || access.time < block_synced) return true;
    return in_this_warp(access) &&
           (access.time < warp_synced[thread / 32] || access.time < pair_synced[thread][access.thread % 32]);
}

void require_order(const Access& earlier, const char* did, const char* does, const void* instruction) {
    if (ordered(earlier)) return;
    blame(0, instruction);
    blame(1, earlier.instruction);
    if (earlier.time < block_began) fail("race: thread %d %s what another block %s", thread, does, did);
    fail("race: thread %d %s what thread %d %s, with no %s between", thread, does, earlier.thread, did,
         in_this_warp(earlier) ? "__syncwarp" : "__syncthreads");
}

void note_read(History& byte, const void* instruction) {
    if (byte.reads[0].thread != thread || byte.reads[0].time < block_began) byte.reads[1] = byte.reads[0];
    byte.reads[0] = {instruction, now, thread};
}

void judge_store() {
    if (!store.start) return;
    const bool changed = memcmp(store.start, store.before.data(), store.before.size());
    for (Size at = 0; at < store.before.size(); ++at) {
        History& byte = history(store.start + at);
        if (changed) {
            require_order(byte.write, "wrote", "overwrites", store.instruction);
            for (const Access& read : byte.reads) require_order(read, "used", "overwrites", store.instruction);
            byte = {{store.instruction, now, thread}, {}, 0};
        } else {
            if (in_this_warp(byte.write)) byte.rewriters |= 1u << lane;
            note_read(byte, store.instruction);
        }
    }
    store.start = nullptr;
}

void on_read(const char* start, Size bytes, const void* instruction) {
    if (!last_histories || on_lane_stack(start)) return;
    // Copying a struct announces the store, then the load, and only then moves the bytes.
    if (store.start && start < store.start + store.before.size() && store.start < start + bytes) judge_store();
    for (Size at = 0; at < bytes; ++at) {
        History& byte = history(start + at);
        if (!(byte.rewriters >> lane & 1 && in_this_warp(byte.write)))
            require_order(byte.write, "wrote", "reads", instruction);
        note_read(byte, instruction);
    }
}

void on_write(const char* start, Size bytes, const void* instruction) {
    if (!last_histories || on_lane_stack(start)) return;
    judge_store();
    store.before.assign(start, start + bytes);
    store.start = start, store.instruction = instruction;
}

}  // namespace

namespace observer {

void begin_launch() {
    shadow.clear();
    store.start = nullptr;
    last_chunk = 1;
    history(nullptr);  // from here on the hooks are live: they also run while the library loads
}

void begin_block() { block_began = ++now; }

void fresh_memory(const char* start, Size bytes) {
    for (Size at = 0; at < bytes; ++at) history(start + at) = {};
}

void lane_stops() { judge_store(); }

void lanes_meet(Op op, int warp, unsigned mask) {
    ++now;
    if (op == Op::sync_block) block_synced = now;
    else if (op == Op::sync_warp && mask == ~0u) warp_synced[warp] = now;
    else if (op == Op::sync_warp) EACH_LANE(one, mask) EACH_LANE(other, mask) pair_synced[32 * warp + one][other] = now;
}

void end_block() {}

}  // namespace observer

#define CALLER static_cast<char*>(__builtin_return_address(0)) - 1
#define HOOKS(bytes)                                                                       \
    extern "C" void __tsan_read##bytes(char* start) { on_read(start, bytes, CALLER); }     \
    extern "C" void __tsan_write##bytes(char* start) { on_write(start, bytes, CALLER); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
extern "C" void __tsan_read_range(char* start, Size bytes) { on_read(start, bytes, CALLER); }
extern "C" void __tsan_write_range(char* start, Size bytes) { on_write(start, bytes, CALLER); }
extern "C" void __tsan_init() {}

}  // namespace emulator
