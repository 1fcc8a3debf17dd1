//! One bit for each pixel that holds ink, and the moving of dots onto such pixels.

use std::ops::Range;

use super::grid::{Grid, Window};
use crate::{Dot, Result};

/// By default a dot this near to a blank pixel is moved, since printing it with two decimals could
/// cross over.
pub(super) const CLEARANCE: f64 = 0.01;
/// How far inside its pixel a dot is then moved: beyond the clearance, and exact in binary.
const INSET: f64 = 1.0 / 64.0;

const TILE_BYTES_ACROSS: usize = 64;
const TILE_ROWS: usize = 32;
const CACHED_TILES: usize = 512;

/// Packs a row of tones, with the first pixel in the lowest bit.
pub(super) fn pack(tones: &[u16], bits: &mut Vec<u8>) {
    bits.clear();
    if tones.iter().fold(0, |any, tone| any | tone) == 0 {
        return bits.resize(tones.len().div_ceil(8), 0);
    }
    bits.extend(tones.iter().map(|&tone| u8::from(tone != 0)));
    let bytes = tones.len().div_ceil(8);
    bits.resize(bytes * 8, 0);
    for index in 0..bytes {
        let flags = u64::from_le_bytes(bits.as_chunks().0[index]);
        // The product gathers the low bit of each byte in the top byte.
        bits[index] = (flags.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
    }
    bits.truncate(bytes);
}

#[derive(Clone, Default)]
struct Tile {
    /// The class, column and row of the tile.
    key: Option<(u8, usize, usize)>,
    bytes_across: usize,
    bits: Vec<u8>,
}

/// Looks pixels up through a small cache of tiles.
pub(super) struct InkFinder {
    /// The pixel that the masks start at.
    corner: [f64; 2],
    width: i64,
    height: i64,
    tiles: Vec<Tile>,
    /// The share of the clearance and the inset that applies.
    caution: f64,
}

impl InkFinder {
    pub(super) fn new([columns, rows]: [Range<usize>; 2], clearance: f64) -> Self {
        Self {
            corner: [columns.start as f64, rows.start as f64],
            width: columns.len() as i64,
            height: rows.len() as i64,
            tiles: vec![Tile::default(); CACHED_TILES],
            caution: clearance / CLEARANCE,
        }
    }

    /// Moves a dot unless it is clear of every pixel that is blank in `mask`, its class's mask.
    pub(super) fn settle(&mut self, mask: &Grid<u8>, moved: &mut Dot) -> Result<()> {
        let [left, top] = self.corner;
        let dot = Dot { x: moved.x - left, y: moved.y - top, ..*moved };
        let clearance = CLEARANCE * self.caution;
        let inside = |value: f64, size: i64| (clearance..size as f64 - clearance).contains(&value);
        let touched = |value: f64| (value - clearance) as i64..(value + clearance) as i64 + 1;
        if inside(dot.x, self.width) && inside(dot.y, self.height) {
            let mut clear = true;
            for y in touched(dot.y) {
                for x in touched(dot.x) {
                    clear &= self.is_inked(mask, dot.class, x, y)?;
                }
            }
            if clear {
                return Ok(());
            }
        }
        let (x, y) = self.nearest(mask, dot)?;
        (moved.x, moved.y) = (left + x, top + y);
        Ok(())
    }

    /// Searches square rings of pixels, until no further ring can hold anything nearer.
    fn nearest(&mut self, mask: &Grid<u8>, dot: Dot) -> Result<(f64, f64)> {
        let (width, height) = (self.width, self.height);
        let (column, row) =
            ((dot.x as i64).clamp(0, width - 1), (dot.y as i64).clamp(0, height - 1));
        let inset = INSET * self.caution;
        let within =
            |value: f64, pixel: i64| value.clamp(pixel as f64 + inset, pixel as f64 + 1.0 - inset);
        let (mut least, mut best) = (f64::INFINITY, (dot.x, dot.y));
        for ring in 0..width.max(height) {
            let span =
                |centre: i64, size: i64| (centre - ring).max(0)..=(centre + ring).min(size - 1);
            let sides = |centre: i64, size: i64| {
                [centre - ring, centre + ring]
                    .into_iter()
                    .filter(move |side| (0..size).contains(side))
            };
            let across = sides(row, height).flat_map(|y| span(column, width).map(move |x| (x, y)));
            let down = sides(column, width).flat_map(|x| span(row, height).map(move |y| (x, y)));
            for (x, y) in across.chain(down) {
                let spot = (within(dot.x, x), within(dot.y, y));
                let (dx, dy) = (spot.0 - dot.x, spot.1 - dot.y);
                let square = dx * dx + dy * dy;
                if square < least && self.is_inked(mask, dot.class, x, y)? {
                    (least, best) = (square, spot);
                }
            }
            if least <= (ring * ring) as f64 {
                break;
            }
        }
        Ok(best)
    }

    fn is_inked(&mut self, mask: &Grid<u8>, class: u8, x: i64, y: i64) -> Result<bool> {
        let (byte, y) = (x as usize / 8, y as usize);
        let (column, row) = (byte / TILE_BYTES_ACROSS, y / TILE_ROWS);
        let tile = &mut self.tiles[(column + 67 * row + 29 * usize::from(class)) % CACHED_TILES];
        if tile.key != Some((class, column, row)) {
            let (across, down) = mask.size();
            let window = Window {
                columns: column * TILE_BYTES_ACROSS..across.min((column + 1) * TILE_BYTES_ACROSS),
                rows: row * TILE_ROWS..down.min((row + 1) * TILE_ROWS),
            };
            tile.bytes_across = window.columns.len();
            tile.bits.resize(window.columns.len() * window.rows.len(), 0);
            mask.read(&window, &mut tile.bits)?;
            tile.key = Some((class, column, row));
        }
        Ok(tile.bits[y % TILE_ROWS * tile.bytes_across + byte % TILE_BYTES_ACROSS] >> (x % 8) & 1
            == 1)
    }
}
