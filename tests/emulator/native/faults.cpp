// Turns a kernel's crash, failed check or endless loop into a message, and returns to the caller.
#include <dlfcn.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <cfenv>
#include <csetjmp>
#include <csignal>
#include <cstdarg>
#include <cstdio>
#include <ctime>

#include "runtime.h"

namespace emulator {
namespace {

constexpr int SIGNALS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGXCPU};
struct sigaction previous[NSIG];
char signal_stack[256 << 10];
sigjmp_buf escape;
Launch* launch;
long owner;

const void* instruction_of([[maybe_unused]] void* context) {
#if defined(__x86_64__)
    return reinterpret_cast<void*>(static_cast<ucontext_t*>(context)->uc_mcontext.gregs[REG_RIP]);
#elif defined(__aarch64__)
    return reinterpret_cast<void*>(static_cast<ucontext_t*>(context)->uc_mcontext.pc);
#else
    return nullptr;
#endif
}

void on_signal(int number, siginfo_t* info, void* context) {
    if (syscall(SYS_gettid) != owner) {  // not the kernel's fault: let it recur under the old handler
        sigaction(number, &previous[number], nullptr);
        return;
    }
    blame(0, instruction_of(context));
    if (number == SIGXCPU) fail("still running after %llu s", launch->timeout_seconds);
    if (number == SIGFPE) fail("integer division by zero, or overflowing");
    if (number == SIGILL || number == SIGTRAP) fail("misaligned address or other trap");
    launch->address = Word(info->si_addr);
    fail("out-of-bounds access at address %#llx", launch->address);
}

// CuPy compiles with -ftz=true. A CPU can only flush doubles along with floats, which a GPU does not.
void flush_subnormals() {
#if defined(__x86_64__)
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040);
#elif defined(__aarch64__)
    __builtin_aarch64_set_fpcr(__builtin_aarch64_get_fpcr() | 1 << 24);
#endif
}

timer_t start_watchdog() {
    sigevent event{};
    event.sigev_notify = SIGEV_THREAD_ID, event.sigev_signo = SIGXCPU, event._sigev_un._tid = owner;
    timer_t timer{};
    timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &timer);
    const itimerspec once = {{}, {time_t(launch->timeout_seconds), 0}};
    timer_settime(timer, 0, &once, nullptr);
    return timer;
}

}  // namespace

Word library_offset(const void* instruction) {
    Dl_info ours, theirs;
    dladdr(&launch, &ours);
    const bool inside = dladdr(instruction, &theirs) && theirs.dli_fbase == ours.dli_fbase;
    return inside ? Word(instruction) - Word(ours.dli_fbase) : 0;
}

void blame(int slot, const void* instruction) { launch->places[slot] = library_offset(instruction); }

void fail(const char* format, ...) {
    const int used = sprintf(launch->message, "block (%u, %u, %u): ", block_index.x, block_index.y, block_index.z);
    va_list values;
    va_start(values, format);
    vsnprintf(launch->message + used, sizeof launch->message - used, format, values);
    va_end(values);
    siglongjmp(escape, 1);
}

bool run_guarded(Launch* request, void (*body)()) {
    launch = request;
    owner = syscall(SYS_gettid);
    stack_t own_stack = {signal_stack, 0, sizeof signal_stack}, old_stack;
    sigaltstack(&own_stack, &old_stack);
    struct sigaction action{};
    action.sa_sigaction = on_signal, action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    for (int number : SIGNALS) sigaction(number, &action, &previous[number]);
    fenv_t arithmetic;
    fegetenv(&arithmetic);
    const timer_t watchdog = start_watchdog();
    if (!sigsetjmp(escape, 1)) {
        flush_subnormals();
        body();
    }
    timer_delete(watchdog);
    fesetenv(&arithmetic);
    for (int number : SIGNALS) sigaction(number, &previous[number], nullptr);
    sigaltstack(&old_stack, nullptr);
    return !launch->message[0];
}

}  // namespace emulator
