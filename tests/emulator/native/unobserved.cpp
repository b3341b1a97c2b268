#include "runtime.h"

namespace emulator::observer {
void begin_launch() {}
void begin_block() {}
void fresh_memory(const char*, Size) {}
void lane_stops() {}
void lanes_meet(Op, int, unsigned) {}
void end_block() {}
}  // namespace emulator::observer
