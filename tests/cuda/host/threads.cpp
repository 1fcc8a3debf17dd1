// Compiles the CUDA kernels for the host, with a fibre for each thread of a block. The test driver
// decides which thread runs when.
#undef _FORTIFY_SOURCE  // Its longjmp refuses to change stacks.
#include <algorithm>
#include <cstdlib>
#include <setjmp.h>
#include <ucontext.h>

using std::abs;
using std::max;
using std::min;

struct Dim {
    unsigned x, y;
};

// Why a thread handed control back. src/host.rs has the same numbers.
enum Stop { EXITED, AT_BARRIER, VOTED_NO, VOTED_YES };

static Dim gridDim, blockIdx, threadIdx;
static unsigned suspend(Stop stop);

#define __device__
#define __forceinline__ inline
#define __global__
#define __launch_bounds__(threads)
#define __shared__ static

static void __syncthreads() { suspend(AT_BARRIER); }
static unsigned __ballot_sync(unsigned, bool vote) { return suspend(vote ? VOTED_YES : VOTED_NO); }
static int __popc(unsigned bits) { return __builtin_popcount(bits); }
static int __ffs(unsigned bits) { return __builtin_ffs(bits); }

// One fibre runs at a time, so plain updates are atomic.
template <class T>
static T atomicAdd(T* target, T value) {
    return (*target += value) - value;
}
static void atomicMax(unsigned* target, unsigned value) { *target = max(*target, value); }

#include "kernels.cu"

using Kernel = void (*)(Window, Step);

// setcontext makes a system call, so it only starts a fibre; _longjmp does the switching.
struct Fibre {
    jmp_buf position;
    bool started;
    Stop stop;
    char stack[64 * 1024];
};

static Fibre fibres[BLOCK_THREADS];
static Fibre* running;
static jmp_buf scheduler;
static Kernel kernel;
static const Window* window;
static const Step* step;
static unsigned last_ballot;

static unsigned suspend(Stop stop) {
    running->stop = stop;
    if (!_setjmp(running->position)) _longjmp(scheduler, 1);
    return last_ballot;
}

static void run_threads() {
    for (;;) {
        kernel(*window, *step);
        suspend(EXITED);
    }
}

static void start_fibre() {
    static ucontext_t context;
    running->started = true;
    getcontext(&context);
    context.uc_stack.ss_sp = running->stack;
    context.uc_stack.ss_size = sizeof running->stack;
    makecontext(&context, run_threads, 0);
    setcontext(&context);
}

extern "C" void prepare_launch(Kernel entry, const void* const* parameters, Dim grid) {
    kernel = entry;
    window = static_cast<const Window*>(parameters[0]);
    step = static_cast<const Step*>(parameters[1]);
    gridDim = grid;
    // A launch that faulted leaves threads in the middle of its kernel.
    for (Fibre& fibre : fibres) fibre.started &= fibre.stop == EXITED;
}

// Runs a thread until it stops. If it was waiting for a vote, `ballot` is the result.
extern "C" int resume_thread(Dim block, Dim thread, unsigned number, unsigned ballot) {
    blockIdx = block;
    threadIdx = thread;
    running = &fibres[number];
    last_ballot = ballot;
    if (!_setjmp(scheduler)) {
        if (running->started) _longjmp(running->position, 1);
        start_fibre();
    }
    return running->stop;
}
