// Where a thread's site is, and how the planes of a window are laid out.
#pragma once
#include "abi.cuh"

#define DEVICE __device__ __forceinline__

DEVICE i64 world(const Axis& axis, int index) {
    return index < axis.seam ? axis.first + index : axis.after_seam + (index - axis.seam);
}

// The position of an index when they are sorted by world coordinate.
DEVICE int world_order(const Axis& axis, int index) {
    return index - axis.seam + (index < axis.seam ? axis.size : 0);
}

// The index of a position that is inside the window, or on an axis that wraps.
DEVICE int wrapped(const Axis& axis, int position) {
    if (u32(position) < u32(axis.size)) return position;
    int remainder = position % axis.size;
    return remainder < 0 ? remainder + axis.size : remainder;
}

// Positions along an axis, both ends included.
struct Range {
    int first, last;
};

// The positions of `range` that hold a site or a periodic image of one.
DEVICE Range existing(const Axis& axis, Range range) {
    return axis.wraps ? range : Range{max(range.first, 0), min(range.last, axis.size - 1)};
}

struct Site {
    int x, y;
    u32 index;
    bool inside;
};

DEVICE Site own_site(const Window& window) {
    int x = blockIdx.x * BLOCK_WIDTH + threadIdx.x, y = blockIdx.y * BLOCK_HEIGHT + threadIdx.y;
    bool inside = x < window.columns.size && y < window.rows.size;
    return {x, y, u32(y * window.columns.size + x), inside};
}

DEVICE int own_thread() { return threadIdx.y * BLOCK_WIDTH + threadIdx.x; }

DEVICE u32 own_block() { return blockIdx.y * gridDim.x + blockIdx.x; }

// Where a class's plane, or an iterate's, starts in an array of planes.
DEVICE u64 plane(const Window& window, u32 number) {
    return u64(number) * u32(window.columns.size * window.rows.size);
}

DEVICE int words_per_row(const Window& window) { return (window.columns.size + 31) >> 5; }

// Even iterates share one plane of states and one of bits, and odd iterates the others.
DEVICE u8* states_of(const Window& window, u32 iteration) {
    return window.scratch.states + plane(window, iteration & 1);
}

DEVICE u32* occupancy_of(const Window& window, u32 iteration) {
    return window.scratch.occupancy + (iteration & 1) * words_per_row(window) * window.rows.size;
}

// For each block, the last iteration of this parity for which it has been woken.
DEVICE u32* due_of(const Window& window, u32 iteration) {
    return window.scratch.due + (iteration & 1) * gridDim.x * gridDim.y;
}

// Packs one bit for each site of a block row. Every thread of the block must call it.
DEVICE void store_occupancy(const Window& window, u32 iteration, Site site, bool occupied) {
    u32 word = __ballot_sync(~0u, occupied);
    if (threadIdx.x == 0 && site.inside) {
        occupancy_of(window, iteration)[site.y * words_per_row(window) + blockIdx.x] = word;
    }
}

// What is constant about a site through a layer, in one load.
struct Cell {
    u32 bits;

    DEVICE static Cell of(u32 rank, u32 level, u32 behind) {
        return {rank << 16 | level << 8 | behind};
    }
    DEVICE u32 rank() const { return bits >> 16; }
    DEVICE u32 level() const { return bits >> 8 & 0xff; }
    // The site's state in the layer behind: 0 for empty, else 1 + its class.
    DEVICE u32 behind() const { return bits & 0xff; }
};

// Where the weight of an offset within the rule's reach is, in either table.
DEVICE u32 weight_index(const Rule& rule, int dx, int dy, u32 level) {
    return rule.runs[abs(dy) * (rule.reach + 1) + abs(dx)] + level;
}
