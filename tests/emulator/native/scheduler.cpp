// Runs a grid one block at a time. Each thread is a fibre that runs alone until its next rendezvous, and
// the next to run is drawn at random.
#include <cstdio>
#include <cstring>

#include "fibre.h"
#include "runtime.h"

namespace emulator {

uint3 thread_index, block_index, block_size, grid_size;
int lane, thread;

namespace {

struct Thread {
    Fibre fibre;
    Site site;
    Word value, result;
    Op op;
    unsigned mask;
    int source;
    bool exited;
    uint3 index;
};

Launch* launch;
Fibre host;
Thread threads[MOST_THREADS];
unsigned waiting[MOST_THREADS / 32];  // per warp, the lanes at a warp collective
int ready[MOST_THREADS], ready_count, thread_count, live_count, at_barrier;
Word random_state;

unsigned random_below(unsigned bound) {
    random_state = random_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (random_state >> 32) * bound >> 32;
}

[[noreturn]] void fail_stuck() {
    int stuck = 0;
    while (threads[stuck].exited) ++stuck;
    const Thread& one = threads[stuck];
    for (int number = 0; number < thread_count || number % 32; ++number) {
        const Thread& other = threads[number];
        bool awaited = one.op == Op::sync_block ? number < thread_count && !other.exited
                                                : number / 32 == stuck / 32 && one.mask >> number % 32 & 1;
        if (!awaited) continue;
        if (number >= thread_count || other.exited)
            fail("divergent collective: thread %d waits at %s:%d for thread %d, which %s", stuck, one.site.file,
                 one.site.line, number, number < thread_count ? "has exited" : "does not exist");
        if (other.mask != one.mask)
            fail("divergent collective: thread %d waits at %s:%d with mask %08x, thread %d at %s:%d with mask %08x",
                 stuck, one.site.file, one.site.line, one.mask, number, other.site.file, other.site.line,
                 other.mask);
    }
    fail("divergent collective: thread %d waits for ever at %s:%d", stuck, one.site.file, one.site.line);
}

inline void run_next(Fibre* from) {
    if (!ready_count) {
        if (live_count) fail_stuck();
        return switch_fibre(from, &host);
    }
    int& drawn = ready[random_below(ready_count)];
    thread = drawn;
    drawn = ready[--ready_count];
    lane = thread % 32;
    thread_index = threads[thread].index;
    ++launch->switches;
    if (&threads[thread].fibre != from) switch_fibre(from, &threads[thread].fibre);
}

inline void require_same_site(const Thread& one, const Thread& other) {
    if (one.op == other.op && one.site.line == other.site.line &&
        (one.site.file == other.site.file || !strcmp(one.site.file, other.site.file)))
        return;
    fail("divergent collective: thread %d is at %s:%d, thread %d at %s:%d", int(&one - threads), one.site.file,
         one.site.line, int(&other - threads), other.site.file, other.site.line);
}

void exchange(Thread* lanes, Op op, unsigned mask) {
    if (op == Op::shuffle) {
        EACH_LANE(at, mask) {
            Thread& reader = lanes[at];
            if (!(mask >> reader.source & 1))
                fail("lane %u shuffles from lane %d, outside mask %08x, at %s:%d", at, reader.source, mask,
                     reader.site.file, reader.site.line);
            reader.result = lanes[reader.source].value;
        }
    } else if (op == Op::ballot) {
        Word votes = 0;
        EACH_LANE(at, mask) votes |= lanes[at].value << at;
        EACH_LANE(at, mask) lanes[at].result = votes;
    } else if (op == Op::match) {
        EACH_LANE(at, mask) {
            lanes[at].result = 0;
            EACH_LANE(other, mask) lanes[at].result |= Word(lanes[other].value == lanes[at].value) << other;
        }
    }
}

void release_warp(const Thread& last, int warp) {
    Thread* lanes = threads + 32 * warp;
    // A lane waiting under another mask may yet be released by its own group, and come here later.
    EACH_LANE(at, last.mask) if (lanes[at].mask != last.mask) return;
    EACH_LANE(at, last.mask) {
        require_same_site(last, lanes[at]);
        ready[ready_count++] = 32 * warp + at;
    }
    exchange(lanes, last.op, last.mask);
    waiting[warp] &= ~last.mask;
    observer::lanes_meet(last.op, warp, last.mask);
}

void release_block_if_all_arrived() {
    if (!at_barrier || at_barrier < live_count) return;
    for (int number = 0; number < thread_count; ++number) {
        if (threads[number].exited) continue;
        ready[ready_count++] = number;
        require_same_site(threads[ready[0]], threads[number]);
    }
    at_barrier = 0;
    observer::lanes_meet(Op::sync_block, 0, 0);
}

void thread_main() {
    launch->kernel->call(launch->arguments);
    observer::lane_stops();
    threads[thread].exited = true;
    --live_count;
    release_block_if_all_arrived();
    run_next(&threads[thread].fibre);
}

uint3 unflatten(Word number, uint3 size) {
    return {unsigned(number % size.x), unsigned(number / size.x % size.y), unsigned(number / size.x / size.y)};
}

void run_block() {
    observer::begin_block();
    poison_shared();
    memset(waiting, 0, sizeof waiting);
    at_barrier = 0;
    live_count = ready_count = thread_count;
    for (int number = 0; number < thread_count; ++number) {
        ready[number] = number;
        threads[number].exited = false;
        threads[number].index = unflatten(number, block_size);
        // Staggered, or the tops of all stacks would compete for the same cache sets.
        start_fibre(&threads[number].fibre, lane_stack(number), STACK_BYTES - number % 32 * 1152, thread_main);
    }
    run_next(&host);
    check_shared();
    observer::end_block();
}

void run_grid() {
    size_dynamic_shared(launch->shared_bytes);
    observer::begin_launch();
    // A prime stride above any grid's size visits each block once, in an order that changes with the seed.
    const Word blocks = Word(grid_size.x) * grid_size.y * grid_size.z, stride = (1ULL << 61) - 1;
    const bool backwards = random_below(2);
    for (Word done = 0, at = random_below(blocks); done < blocks; ++done, at = (at + stride) % blocks) {
        block_index = unflatten(backwards ? blocks - 1 - at : at, grid_size);
        run_block();
    }
}

}  // namespace

Word rendezvous(Op op, unsigned mask, Word value, int source, Site site) {
    observer::lane_stops();
    Thread& self = threads[thread];
    self.op = op, self.mask = mask, self.value = value, self.source = source, self.site = site;
    if (op == Op::sync_block) {
        ++at_barrier;
        release_block_if_all_arrived();
    } else {
        if (!(mask >> lane & 1))
            fail("divergent collective: lane %d is not in its mask %08x at %s:%d", lane, mask, site.file, site.line);
        const int warp = thread / 32;
        waiting[warp] |= 1u << lane;
        if ((waiting[warp] & mask) == mask) release_warp(self, warp);
    }
    run_next(&self.fibre);
    return self.result;
}

EXPORT bool emulator_launch(Launch* request) {
    launch = request;
    grid_size = launch->grid, block_size = launch->block;
    thread_count = block_size.x * block_size.y * block_size.z;
    random_state = launch->seed * 0x9E3779B97F4A7C15ULL;
    return run_guarded(launch, run_grid);
}

}  // namespace emulator
