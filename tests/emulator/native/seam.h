// What a compiled kernel and the emulator's runtime know of each other.
#pragma once

struct uint3 { unsigned x, y, z; };
using dim3 = uint3;

namespace emulator {

using Word = unsigned long long;
using Size = decltype(sizeof 0);

enum class Op { sync_warp, sync_block, shuffle, ballot, match };

struct Site {
    const char* file;
    int line;
    static constexpr Site here(const char* file = __builtin_FILE(), int line = __builtin_LINE()) {
        return {file, line};
    }
};

extern uint3 thread_index, block_index, block_size, grid_size;
extern int lane;

// Waits for the lanes in `mask`. `source` is the lane that a shuffle reads.
Word rendezvous(Op op, unsigned mask, Word value, int source, Site site);
void* dynamic_shared();
void* static_shared(void** slot, Size bytes);  // allocates once, and keeps the address in `slot`
[[noreturn]] void fail(const char* format, ...) __attribute__((format(printf, 1, 2)));

// `kind` is NumPy's letter for the type or the type pointed to; 'V' is a struct, and size 0 is void.
struct Parameter { int pointer, kind, size, alignment; };

struct Kernel {
    void (*call)(void** arguments);
    int count;
    const Parameter* parameters;
};

}  // namespace emulator
