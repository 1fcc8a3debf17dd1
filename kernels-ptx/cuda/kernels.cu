// The entry points. src/lib.rs gives the order in which a host launches them.
#include "iterate.cuh"
#include "layer.cuh"

#define KERNEL extern "C" __global__ __launch_bounds__(BLOCK_THREADS) void

KERNEL start(const Window window, const Step step) { draw_deepest_layer(window, step); }

KERNEL begin_layer(const Window window, const Step step) { draw_thresholds(window, step); }

KERNEL iterate_binary(const Window window, const Step step) { iterate<BinaryTally>(window, step); }

KERNEL iterate_classes(const Window window, const Step step) { iterate<ClassTally>(window, step); }

KERNEL end_layer(const Window window, const Step step) { finish_layer(window, step); }

KERNEL collect(const Window window, const Step) { list_points(window); }
