// What happens between iterations: the deepest layer, thresholds, and the list of points.
#pragma once
#include "random.cuh"

// bluegibbs_model::units: the offset that excludes a class, and activity steps per weight step.
constexpr int FORBIDDEN = -32768;
constexpr int STEP_BITS = 3;

// Makes `cell.behind()` the finished layer: the layer behind, and iterate 0, of the next one.
DEVICE void publish(const Window& window, Site site, Cell cell) {
    if (site.inside) {
        window.scratch.cells[site.index] = cell.bits;
        states_of(window, 0)[site.index] = u8(cell.behind());
    }
    store_occupancy(window, 0, site, cell.behind() != 0);
}

DEVICE u32 starting_state(const Window& window, Site site) {
    u32 coin = random_at(window, window.start_key, site), below = 0;
    for (int number = 0; number < window.rule.classes; ++number) {
        u64 entry = window.fields.levels ? plane(window, number) + site.index : number;
        below += window.fields.starting_coins[entry];
        if (coin < below) return number + 1;
    }
    return 0;
}

DEVICE void draw_deepest_layer(const Window& window, const Step& step) {
    __shared__ u32 widest;
    if (own_thread() == 0) widest = 0;
    __syncthreads();

    Site site = own_site(window);
    Cell cell = {0};
    if (site.inside) {
        u32 level = window.fields.levels ? window.fields.levels[site.index] : 0;
        u32 state = starting_state(window, site);
        cell = Cell::of(random_at(window, window.rank_key, site), level, state);
        if (state != 0) record_change(window, site, step.layer, 0, state);
        atomicMax(&widest, window.rule.reaches[level]);
    }
    publish(window, site, cell);

    __syncthreads();
    if (own_thread() == 0) {
        window.scratch.block_reaches[own_block()] = widest;
        if (own_block() == 0) *window.output.point_count = 0;
    }
}

// The number of bath points that come before (x, y), row by row.
DEVICE u32 bath_points_before(const Step& step, int x, int y) {
    u32 low = 0, high = step.bath_count;
    while (low < high) {
        u32 middle = (low + high) >> 1;
        BathPoint point = step.bath[middle];
        bool before = point.y < y || (point.y == y && point.x < x);
        low = before ? middle + 1 : low;
        high = before ? high : middle;
    }
    return low;
}

// The field that the thermal bath puts on a class at a site.
DEVICE int bath_field(const Window& window, const Step& step, Site site, int site_class) {
    if (step.bath_count == 0) return 0;
    const Rule& rule = window.rule;
    u32 level = Cell{window.scratch.cells[site.index]}.level();
    int reach = rule.reaches[level], field = 0;
    int beyond = min(window.columns.size - 1 - site.x, window.rows.size - 1 - site.y);
    if (min(min(site.x, site.y), beyond) >= reach) return 0;

    for (int y = site.y - reach; y <= site.y + reach; ++y) {
        u32 first = bath_points_before(step, site.x - reach, y);
        for (u32 next = first; next < step.bath_count; ++next) {
            BathPoint point = step.bath[next];
            if (point.y != y || point.x > site.x + reach) break;
            const i16* weights = point.point_class == site_class ? rule.alike : rule.unlike;
            u32 lower = min(level, u32(point.level));
            field += weights[weight_index(rule, point.x - site.x, y - site.y, lower)];
        }
    }
    return field;
}

// The bath is constant through a layer, so it is taken off the thresholds. No field is below a
// threshold of 0, so clamping there changes no decision and lets 16 bits hold the result.
DEVICE void draw_thresholds(const Window& window, const Step& step) {
    if (own_thread() == 0) {
        due_of(window, 0)[own_block()] = 0;
        due_of(window, 1)[own_block()] = 1;
        if (own_block() == 0) *window.output.last_change = 0;
    }
    Site site = own_site(window);
    if (!site.inside) return;

    const Rule& rule = window.rule;
    int first = rule.noise[random_at(window, step.coin_key, site)];
    for (int number = 0; number < rule.classes; ++number) {
        u64 entry = plane(window, number) + site.index;
        int offset = window.fields.levels ? window.fields.offsets[entry] : 0;
        int noise = rule.classes == 1
                        ? first
                        : rule.noise[random_at(window, step.class_keys[number], site)] - first;
        int activity = window.fields.bases[number] + offset + noise;
        int threshold = offset == FORBIDDEN ? 0 : (activity + (1 << STEP_BITS) - 1) >> STEP_BITS;
        if (threshold > 0) threshold -= bath_field(window, step, site, number);
        window.scratch.thresholds[entry] = u16(max(threshold, 0));
    }
}

DEVICE void finish_layer(const Window& window, const Step& step) {
    Site site = own_site(window);
    Cell cell = {0};
    if (site.inside) {
        Cell old = {window.scratch.cells[site.index]};
        u32 state = states_of(window, step.iteration)[site.index];
        bool changed = state != old.behind();
        if (window.exact && changed) record_change(window, site, step.layer, 0, state);
        cell = Cell::of(old.rank(), old.level(), state);
    }
    publish(window, site, cell);
}

// One thread lists one row, in a span of the output that it reserves.
DEVICE void list_points(const Window& window) {
    int y = blockIdx.x * BLOCK_THREADS + own_thread(), words = words_per_row(window);
    if (y >= window.rows.size) return;
    const u32* row = occupancy_of(window, 0) + y * words;
    const u8* states = states_of(window, 0) + y * window.columns.size;

    u32 count = 0;
    for (int word = 0; word < words; ++word) count += __popc(row[word]);
    u32 next = atomicAdd(window.output.point_count, count);
    window.output.rows[y] = {next, count};
    for (int word = 0; word < words; ++word) {
        for (u32 bits = row[word]; bits != 0; bits &= bits - 1) {
            u32 x = word * 32 + __ffs(bits) - 1;
            window.output.points[next++] = u32(states[x] - 1) << 16 | x;
        }
    }
}
