// A stack to switch to. swapcontext makes a system call per switch, so it is only the fallback.
#pragma once
#include <cstddef>

#if !defined(EMULATOR_UCONTEXT) && (defined(__x86_64__) || defined(__aarch64__))

struct Fibre { void* top; };
extern "C" __attribute__((visibility("hidden"))) void switch_fibre(Fibre* from, Fibre* to);

#ifdef __x86_64__
asm(R"(
    .pushsection .text
    .p2align 4
switch_fibre:
    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
    mov %rsp, (%rdi)
    mov (%rsi), %rsp
    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
    ret
    .popsection
)");
// Six registers, the address to return to, and a null one that aligns the stack as a call would.
constexpr int FRAME_WORDS = 8, RETURN_WORD = 6;
#else
asm(R"(
    .pushsection .text
    .p2align 4
switch_fibre:
    sub sp, sp, #160
    stp x19, x20, [sp]; stp x21, x22, [sp, #16]; stp x23, x24, [sp, #32]; stp x25, x26, [sp, #48]
    stp x27, x28, [sp, #64]; stp x29, x30, [sp, #80]
    stp d8, d9, [sp, #96]; stp d10, d11, [sp, #112]; stp d12, d13, [sp, #128]; stp d14, d15, [sp, #144]
    mov x2, sp
    str x2, [x0]
    ldr x2, [x1]
    mov sp, x2
    ldp x19, x20, [sp]; ldp x21, x22, [sp, #16]; ldp x23, x24, [sp, #32]; ldp x25, x26, [sp, #48]
    ldp x27, x28, [sp, #64]; ldp x29, x30, [sp, #80]
    ldp d8, d9, [sp, #96]; ldp d10, d11, [sp, #112]; ldp d12, d13, [sp, #128]; ldp d14, d15, [sp, #144]
    add sp, sp, #160
    ret
    .popsection
)");
constexpr int FRAME_WORDS = 20, RETURN_WORD = 11;
#endif

inline void start_fibre(Fibre* fibre, char* stack, size_t bytes, void (*entry)()) {
    void** frame = reinterpret_cast<void**>(stack + bytes) - FRAME_WORDS;
    for (int word = 0; word < FRAME_WORDS; ++word) frame[word] = nullptr;
    frame[RETURN_WORD] = reinterpret_cast<void*>(entry);
    fibre->top = frame;
}

#else
#include <ucontext.h>

struct Fibre { ucontext_t context; };
inline void switch_fibre(Fibre* from, Fibre* to) { swapcontext(&from->context, &to->context); }

inline void start_fibre(Fibre* fibre, char* stack, size_t bytes, void (*entry)()) {
    getcontext(&fibre->context);
    fibre->context.uc_stack.ss_sp = stack;
    fibre->context.uc_stack.ss_size = bytes;
    makecontext(&fibre->context, entry, 0);
}

#endif
