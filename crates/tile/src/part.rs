//! A solved tile, and its bytes for work that is shared between machines.

use bincode::config::{self, Config};
use bluegibbs_dag::envelope::{self, Damage};
use serde::{Deserialize, Serialize};

use crate::{Marks, Receipt, TileGrid, TileId};

const TAG: &[u8; 8] = b"BGPART\r\n";
const VERSION: u32 = 1;

/// The points and the receipt of one tile.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Solved {
    pub(crate) tile: TileId,
    pub(crate) marks: Marks,
    pub(crate) receipt: Receipt,
}

fn encoding() -> impl Config {
    config::legacy().with_limit::<{ Solved::MAX_BYTES }>()
}

impl Solved {
    /// No part is longer than this.
    pub const MAX_BYTES: usize = (1 << 31) - 1;

    /// Joins what a tile produced.
    pub fn new(tile: TileId, marks: Marks, receipt: Receipt) -> Self {
        Self { tile, marks, receipt }
    }

    /// Which tile this is.
    pub fn tile(&self) -> TileId {
        self.tile
    }

    /// Its points.
    pub fn marks(&self) -> &Marks {
        &self.marks
    }

    /// Its receipt.
    pub fn receipt(&self) -> &Receipt {
        &self.receipt
    }

    /// The tile as a versioned, checksummed part of the plan with this fingerprint.
    pub fn to_bytes(&self, plan: u64) -> Vec<u8> {
        let payload =
            bincode::serde::encode_to_vec((plan, self), encoding()).expect("plain data encodes");
        envelope::seal(TAG, VERSION, &payload)
    }

    /// Opens a part, and returns its plan's fingerprint too. Check it with [`fits`](Self::fits).
    pub fn from_bytes(bytes: &[u8]) -> Result<(u64, Self), Damage> {
        let (_, payload) = envelope::open(TAG, VERSION, bytes)?;
        match bincode::serde::decode_from_slice(payload, encoding()) {
            Ok((part, used)) if used == payload.len() => Ok(part),
            _ => Err(Damage::Corrupt),
        }
    }

    /// Whether this can be `tile` of `grid`, with so many classes.
    pub fn fits(&self, grid: &TileGrid, tile: TileId, classes: usize) -> bool {
        let exists = |other: TileId| {
            (0..grid.across.count()).contains(&other.column)
                && (0..grid.down.count()).contains(&other.row)
        };
        self.tile == tile
            && exists(tile)
            && self.marks.fit(grid.core(tile), classes)
            && self.receipt.owners().all(exists)
    }
}
