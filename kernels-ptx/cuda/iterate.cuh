// One Jacobi iteration of Algorithm 1.
//
// A site's occupancy bit is set when it holds a point in the previous iterate or in the layer
// behind. A block copies the bits within its reach to shared memory, and each site visits the set
// bits within its own.
#pragma once
#include "random.cuh"

// Enough for a whole window up to a reach of 80. Wider ones pass through in strips of rows.
constexpr int STRIP_WORDS = 1024;

// The field on a site of the binary model.
struct BinaryTally {
    int margin;

    DEVICE void reset(const Window& window, Site site) {
        margin = -int(window.scratch.thresholds[site.index]);
    }
    DEVICE void add(const Rule& rule, u32 weight, u32) { margin += rule.alike[weight]; }
    // No weight is negative, so a site that is empty stays so whatever else is added.
    DEVICE bool decided() const { return margin >= 0; }
    DEVICE u32 state(const Rule&) const { return margin < 0; }
};

// The field on each class: what all feel from unlike points, and each one's excess over that.
struct ClassTally {
    int common;
    int margins[MAX_CLASSES];

    DEVICE void reset(const Window& window, Site site) {
        common = 0;
        for (int number = 0; number < window.rule.classes; ++number) {
            margins[number] = -int(window.scratch.thresholds[plane(window, number) + site.index]);
        }
    }
    DEVICE void add(const Rule& rule, u32 weight, u32 state) {
        int unlike = rule.unlike[weight];
        common += unlike;
        margins[state - 1] += rule.alike[weight] - unlike;
    }
    DEVICE bool decided() const { return false; }
    // The empty state has margin 0 and wins ties, as does the lower of two classes.
    DEVICE u32 state(const Rule& rule) const {
        int lowest = -common;
        u32 winner = 0;
        for (int number = 0; number < rule.classes; ++number) {
            if (margins[number] < lowest) {
                lowest = margins[number];
                winner = number + 1;
            }
        }
        return winner;
    }
};

// The occupancy bits of the 32 positions from `left` on, in a row of the window.
DEVICE u32 bits_from(const Axis& columns, const u32* row, int left) {
    Range range = existing(columns, {left, left + 31});
    u32 bits = 0;
    for (int position = range.first; position <= range.last;) {
        int x = wrapped(columns, position);
        bits |= row[x >> 5] >> (x & 31) << (position - left);
        position += min(32 - (x & 31), columns.size - x);
    }
    return bits;
}

// Some rows of a block's window, in shared memory.
struct Strip {
    u32* bits;
    int left, words;
    Range rows;

    DEVICE void load(const Window& window, const u32* occupancy) const {
        int total = (rows.last - rows.first + 1) * words;
        for (int slot = own_thread(); slot < total; slot += BLOCK_THREADS) {
            int y = wrapped(window.rows, rows.first + slot / words);
            const u32* row = occupancy + y * words_per_row(window);
            bits[slot] = bits_from(window.columns, row, left + 32 * (slot % words));
        }
    }
};

// Sites are swept by rank, then world row, then world column.
DEVICE bool comes_first(const Window& window, Site one, Cell one_cell, Site two, Cell two_cell) {
    if (one_cell.rank() != two_cell.rank()) return one_cell.rank() < two_cell.rank();
    if (one.y != two.y) return world_order(window.rows, one.y) < world_order(window.rows, two.y);
    return world_order(window.columns, one.x) < world_order(window.columns, two.x);
}

// Adds the neighbour at an offset: from the previous iterate if it is swept first, else from the
// layer behind. A site does not feel its own periodic images.
template <class Tally>
DEVICE void visit(const Window& window, const u8* previous, Site site, Cell cell, int dx, int dy,
                  Tally& tally) {
    int x = wrapped(window.columns, site.x + dx), y = wrapped(window.rows, site.y + dy);
    Site other = {x, y, u32(y * window.columns.size + x), true};
    if (other.index == site.index) return;
    Cell theirs = {window.scratch.cells[other.index]};
    bool earlier = comes_first(window, other, theirs, site, cell);
    u32 state = earlier ? previous[other.index] : theirs.behind();
    if (state == 0) return;
    u32 level = min(cell.level(), theirs.level());
    tally.add(window.rule, weight_index(window.rule, dx, dy, level), state);
}

template <class Tally>
DEVICE void gather(const Window& window, const u8* previous, const Strip& strip, Site site,
                   Cell cell, int reach, Tally& tally) {
    int centre = site.x - strip.left, first = centre - reach, last = centre + reach;
    int bottom = min(strip.rows.last, site.y + reach);
    for (int y = max(strip.rows.first, site.y - reach); y <= bottom && !tally.decided(); ++y) {
        const u32* row = strip.bits + (y - strip.rows.first) * strip.words;
        for (int from = first; from <= last; from = (from | 31) + 1) {
            u32 bits = row[from >> 5] >> (from & 31) & ~0u >> max(31 - (last - from), 0);
            for (; bits != 0; bits &= bits - 1) {
                int dx = from + __ffs(bits) - 1 - centre;
                visit(window, previous, site, cell, dx, y - site.y, tally);
            }
        }
    }
}

// Calls `action` with each block along an axis that has a site within `reach` of `centre`.
template <int SIDE, class Action>
DEVICE void for_blocks_near(const Axis& axis, int centre, int reach, Action action) {
    Range range = existing(axis, {centre - reach, centre + reach});
    int last = min(range.last, range.first + axis.size - 1);
    for (int position = range.first; position <= last;) {
        u32 index = wrapped(axis, position);
        action(index / SIDE);
        position += min(SIDE - index % SIDE, axis.size - index);
    }
}

// Makes every block that can feel this site run in the next iteration. That includes its own
// block, which so brings the other plane up to date before it sleeps.
DEVICE void wake_neighbours(const Window& window, Site site, int reach, u32 iteration) {
    u32* due = due_of(window, iteration + 1);
    for_blocks_near<BLOCK_HEIGHT>(window.rows, site.y, reach, [&](u32 row) {
        for_blocks_near<BLOCK_WIDTH>(window.columns, site.x, reach, [&](u32 column) {
            due[row * gridDim.x + column] = iteration + 1;
        });
    });
    *window.output.last_change = iteration;
}

template <class Tally>
DEVICE void iterate(const Window& window, const Step& step) {
    __shared__ u32 strip_bits[STRIP_WORDS];
    u32 iteration = step.iteration;
    if (due_of(window, iteration)[own_block()] != iteration) return;

    Site site = own_site(window);
    Cell cell = {site.inside ? window.scratch.cells[site.index] : 0};
    int reach = window.rule.reaches[cell.level()];
    const u8* previous = states_of(window, iteration - 1);
    Tally tally;
    if (site.inside) tally.reset(window, site);

    int margin = window.scratch.block_reaches[own_block()], top = blockIdx.y * BLOCK_HEIGHT;
    int left = blockIdx.x * BLOCK_WIDTH - margin, words = (BLOCK_WIDTH + 2 * margin + 31) >> 5;
    int height = STRIP_WORDS / words;
    Range rows = existing(window.rows, {top - margin, top + BLOCK_HEIGHT - 1 + margin});
    for (int first = rows.first; first <= rows.last; first += height) {
        Strip strip = {strip_bits, left, words, {first, min(first + height - 1, rows.last)}};
        if (first != rows.first) __syncthreads();
        strip.load(window, occupancy_of(window, iteration - 1));
        __syncthreads();
        if (site.inside) gather(window, previous, strip, site, cell, reach, tally);
    }

    u32 state = 0;
    if (site.inside) {
        state = tally.state(window.rule);
        states_of(window, iteration)[site.index] = u8(state);
        if (state != previous[site.index]) {
            wake_neighbours(window, site, reach, iteration);
            if (!window.exact) record_change(window, site, step.layer, iteration, state);
        }
    }
    store_occupancy(window, iteration, site, (state | cell.behind()) != 0);
}
