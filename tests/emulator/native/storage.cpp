// Lanes' stacks and shared memory. Both lie between unreadable pages, and shared memory also between canaries.
#include <sys/mman.h>

#include <cstring>

#include "runtime.h"

extern "C" __attribute__((weak)) void __asan_poison_memory_region(const volatile void*, size_t);
extern "C" __attribute__((weak)) void __asan_unpoison_memory_region(const volatile void*, size_t);

namespace emulator {
namespace {

constexpr Size PAGE = 64 << 10;  // a multiple of every common page size
constexpr Size MARGIN = 4096, MOST_SHARED = 256 << 10;
constexpr char POISON = char(0xFA), CANARY = char(0xFB);  // as in memory.py
constexpr int MOST_REGIONS = 256;

struct Region { char* start; Size bytes; };
Region regions[MOST_REGIONS];  // the first is the dynamic one
int region_count = 1;
char* stacks;
bool stack_ready[MOST_THREADS];

char* reserve(Size bytes) {
    void* start = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED) fail("the emulator is out of address space");
    return static_cast<char*>(start);
}

Size mapped_bytes(Size bytes) { return (bytes + 2 * MARGIN + PAGE - 1) / PAGE * PAGE; }

void forbid(const char* start, Size bytes) {
    if (__asan_poison_memory_region) __asan_poison_memory_region(start, bytes);
}

void allow(const char* start, Size bytes) {
    if (__asan_unpoison_memory_region) __asan_unpoison_memory_region(start, bytes);
}

char* reserve_region() { return reserve(mapped_bytes(MOST_SHARED) + 2 * PAGE) + PAGE + MARGIN; }

void resize(Region& region, Size bytes) {
    if (bytes > MOST_SHARED) fail("%zu bytes of shared memory fit no GPU", bytes);
    char* mapping = region.start - MARGIN;
    const Size mapped = mapped_bytes(bytes);
    mprotect(mapping, mapped_bytes(MOST_SHARED), PROT_NONE);
    mprotect(mapping, mapped, PROT_READ | PROT_WRITE);
    allow(mapping, mapped);
    memset(mapping, CANARY, mapped);
    forbid(mapping, MARGIN);
    forbid(region.start + bytes, mapped - MARGIN - bytes);
    region.bytes = bytes;
}

void poison(const Region& region) {
    memset(region.start, POISON, region.bytes);
    observer::fresh_memory(region.start, region.bytes);
}

// Mends what it finds, so that one fault does not fail later launches.
bool intact(char* start, Size bytes) {
    char changed = 0;
    for (Size at = 0; at < bytes; ++at) changed |= start[at] ^ CANARY;
    if (changed) memset(start, CANARY, bytes);
    return !changed;
}

}  // namespace

char* lane_stack(int number) {
    if (!stacks) stacks = reserve(MOST_THREADS * (STACK_BYTES + PAGE));
    char* stack = stacks + number * (STACK_BYTES + PAGE) + PAGE;
    if (!stack_ready[number]) stack_ready[number] = !mprotect(stack, STACK_BYTES, PROT_READ | PROT_WRITE);
    allow(stack, STACK_BYTES);  // a failed launch leaves its frames marked
    return stack;
}

bool on_lane_stack(const void* address) {
    return uintptr_t(address) - uintptr_t(stacks) < MOST_THREADS * (STACK_BYTES + PAGE);
}

void* dynamic_shared() {
    if (!regions[0].start) regions[0].start = reserve_region();
    return regions[0].start;
}

void size_dynamic_shared(Size bytes) {
    dynamic_shared();
    resize(regions[0], bytes);
}

void* static_shared(void** slot, Size bytes) {
    if (*slot) return *slot;
    if (region_count == MOST_REGIONS) fail("the emulator holds at most %d shared variables", MOST_REGIONS);
    Region& region = regions[region_count++];
    region.start = reserve_region();
    resize(region, bytes);
    poison(region);
    return *slot = region.start;
}

void poison_shared() {
    for (int at = 0; at < region_count; ++at) poison(regions[at]);
}

void check_shared() {
    for (int at = 0; at < region_count; ++at) {
        auto [start, bytes] = regions[at];
        const bool before = intact(start - MARGIN, MARGIN);
        const bool after = intact(start + bytes, mapped_bytes(bytes) - MARGIN - bytes);
        if (!before || !after)
            fail("out-of-bounds write %s %zu bytes of %s shared memory", before ? "after" : "before", bytes,
                 at ? "static" : "dynamic");
    }
}

}  // namespace emulator
