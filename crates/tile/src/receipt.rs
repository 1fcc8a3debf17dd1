//! What a tile says about its borders.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::TileId;

/// Hashes of what a tile computed near its borders, for each stage of the sampler.
///
/// A *claim* is the hash of what the tile computed in a neighbour's core, as far in as its own
/// core reads. An *offer* is the hash of the tile's own core as far in as a neighbour may read,
/// for each of a ladder of distances, since only that neighbour knows how far it does. A diagonal
/// neighbour gets one for each pair of distances, down and across.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Receipt {
    /// By owner and stage: the place in the offer, and the hash.
    pub(crate) claims: BTreeMap<(TileId, u8), (u16, u64)>,
    /// By viewer and stage: the hashes, row by row. One that is all zeros is left out.
    pub(crate) offers: BTreeMap<(TileId, u8), Vec<u64>>,
}

impl Receipt {
    /// Takes in another receipt of the same tile, whose stages are numbered from `first_stage` here.
    #[doc(hidden)]
    pub fn append(&mut self, other: Self, first_stage: u8) {
        let moved = |(tile, stage): (TileId, u8)| (tile, first_stage + stage);
        self.claims.extend(other.claims.into_iter().map(|(key, claim)| (moved(key), claim)));
        self.offers.extend(other.offers.into_iter().map(|(key, offer)| (moved(key), offer)));
    }

    /// The tiles whose cores this tile's core reads.
    pub fn owners(&self) -> impl Iterator<Item = TileId> {
        self.claims.keys().map(|&(owner, _)| owner)
    }

    /// Whether everything that this tile, `viewer`, read in the core of `owner` is what that
    /// tile computed there.
    pub fn is_confirmed_by(&self, viewer: TileId, owner: TileId, theirs: &Self) -> bool {
        self.claims.range((owner, 0)..=(owner, u8::MAX)).all(|(&(_, stage), &(place, hash))| {
            theirs
                .offers
                .get(&(viewer, stage))
                .map_or(Some(&0), |hashes| hashes.get(usize::from(place)))
                == Some(&hash)
        })
    }
}
