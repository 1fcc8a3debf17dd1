// The coordinate-keyed random fields and the change hash, as bluegibbs-dag defines them.
#pragma once
#include "lattice.cuh"

// The 16 bits of a field at a site. A Philox4x32-10 block serves two columns by four rows.
DEVICE u32 random_at(const Window& window, Key key, Site site) {
    i64 x = world(window.columns, site.x), y = world(window.rows, site.y);
    u32 a = u32(x >> 1), b = u32(x >> 33), c = u32(y >> 2), d = u32(y >> 34);
#pragma unroll
    for (int round = 0; round < 10; ++round) {
        u64 from_a = u64(0xd2511f53u) * a, from_c = u64(0xcd9e8d57u) * c;
        a = u32(from_c >> 32) ^ b ^ key.low;
        b = u32(from_c);
        c = u32(from_a >> 32) ^ d ^ key.high;
        d = u32(from_a);
        key.low += 0x9e3779b9u;
        key.high += 0xbb67ae85u;
    }
    u32 word = y & 2 ? (y & 1 ? d : c) : (y & 1 ? b : a);
    return x & 1 ? word >> 16 : word & 0xffff;
}

DEVICE u64 stir(u64 value) {
    constexpr u64 ODD = 0xd6e8feb86659fd93ull;
    value = (value ^ value >> 32) * ODD;
    value = (value ^ value >> 32) * ODD;
    return value ^ value >> 32;
}

// Adds a change of state to the digest of the site's bin. The sum wraps, so order is immaterial.
DEVICE void record_change(const Window& window, Site site, u32 layer, u32 iteration, u32 state) {
    const Bins& bins = window.bins;
    if (!bins.digests) return;
    u64 x = world(window.columns, site.x), y = world(window.rows, site.y);
    u64 when = u64(layer) << 40 | u64(iteration) << 8 | state;
    u64 hash = stir(stir(stir(x ^ 0x9e3779b97f4a7c15ull) ^ y) ^ when);
    atomicAdd(&bins.digests[bins.rows[site.y] * bins.column_groups + bins.columns[site.x]], hash);
}
