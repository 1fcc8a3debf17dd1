// The kernels' parameters. src/abi.rs mirrors these layouts and documents every field.
#pragma once

using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned int;
using u64 = unsigned long long;
using i16 = short;
using i64 = long long;

// A block row is one warp and one word of packed occupancy.
constexpr int BLOCK_WIDTH = 32;
constexpr int BLOCK_HEIGHT = 8;
constexpr int BLOCK_THREADS = BLOCK_WIDTH * BLOCK_HEIGHT;
constexpr int MAX_CLASSES = 32;

struct Key {
    u32 low, high;
};

struct Axis {
    i64 first, after_seam;
    int size, seam;
    u32 wraps, padding;
};

struct Rule {
    const u32* reaches;
    const u32* runs;
    const i16* alike;
    const i16* unlike;
    const i16* noise;
    int reach, classes;
};

struct Fields {
    const u8* levels;
    const i16* offsets;
    const u32* starting_coins;
    int bases[MAX_CLASSES];
};

struct Bins {
    const u16* columns;
    const u16* rows;
    u64* digests;
    u64 column_groups;
};

struct Scratch {
    u32* cells;
    u16* thresholds;
    u8* states;
    u32* occupancy;
    u32* due;
    u32* block_reaches;
};

struct Span {
    u32 start, count;
};

struct Output {
    u32* last_change;
    u32* point_count;
    Span* rows;
    u32* points;
};

struct Window {
    Axis columns, rows;
    Rule rule;
    Fields fields;
    Bins bins;
    Scratch scratch;
    Output output;
    Key rank_key, start_key;
    u32 exact, padding;
};

struct BathPoint {
    int y, x;
    u16 point_class, level;
};

struct Step {
    const BathPoint* bath;
    u32 bath_count, layer, iteration, padding;
    Key coin_key;
    Key class_keys[MAX_CLASSES];
};
