//! The bytes of a table: bincode with fixed-width little-endian integers, in an envelope.

use bincode::config::{self, Config};
use bluegibbs_dag::Resolution;
use bluegibbs_dag::envelope::{self, Damage};
use bluegibbs_model::{Interaction, ScaleLaw, Truncation};
use serde::{Deserialize, Serialize};

use crate::table::Knot;
use crate::{Error, Regime, Table};

const TAG: &[u8; 8] = b"BGTABLE\n";

/// Version 2 is version 1 for a chain that starts empty. Other tables stay at version 1, which
/// every release opens.
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Version1 {
    hardness: f64,
    repulsion: f64,
    /// Exactly one of these two is not zero.
    threshold: f64,
    radius: f64,
    coupling: f64,
    depth: u32,
    /// Zero for exact resolution.
    iterations: u32,
    shares: Vec<f64>,
    scale_per_spacing: f64,
    scale_cap: f64,
    knots: Vec<Knot>,
}

fn encoding() -> impl Config {
    config::legacy().with_limit::<{ Table::MAX_BYTES }>()
}

impl Table {
    /// No table's bytes are longer than this.
    pub const MAX_BYTES: usize = 1 << 20;

    /// The table as a versioned, checksummed file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Regime { interaction, depth, resolution, shares, starts_empty } = self.regime.clone();
        let truncation = interaction.truncation();
        let stored = Version1 {
            hardness: interaction.hardness(),
            repulsion: interaction.repulsion(),
            threshold: if let Truncation::Threshold(epsilon) = truncation { epsilon } else { 0.0 },
            radius: if let Truncation::Radius(radius) = truncation { radius } else { 0.0 },
            coupling: interaction.coupling(),
            depth,
            iterations: if let Resolution::Jacobi(iterations) = resolution {
                iterations
            } else {
                0
            },
            shares,
            scale_per_spacing: self.law.per_spacing(),
            scale_cap: self.law.cap(),
            knots: self.knots.clone(),
        };
        let payload =
            bincode::serde::encode_to_vec(stored, encoding()).expect("plain data encodes");
        envelope::seal(TAG, if starts_empty { 2 } else { 1 }, &payload)
    }

    /// Opens what [`to_bytes`](Self::to_bytes) wrote, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (version, payload) = envelope::open(TAG, VERSION, bytes)?;
        let decoded = bincode::serde::decode_from_slice::<Version1, _>(payload, encoding()).ok();
        let whole = decoded.filter(|&(_, used)| used == payload.len());
        Ok(whole.and_then(|(stored, _)| stored.validated(version == 2)).ok_or(Damage::Corrupt)?)
    }
}

impl Version1 {
    fn validated(self, starts_empty: bool) -> Option<Table> {
        let truncation = if self.radius == 0.0 {
            Truncation::Threshold(self.threshold)
        } else {
            Truncation::Radius(self.radius)
        };
        let interaction = Interaction::default()
            .with_hardness(self.hardness)
            .and_then(|interaction| interaction.with_repulsion(self.repulsion))
            .and_then(|interaction| interaction.with_truncation(truncation))
            .and_then(|interaction| interaction.with_classes(self.shares.len(), self.coupling))
            .ok()?;
        let sound = |knot: &Knot| {
            knot.density > 1e-12
                && knot.density < 1.0
                && knot.excesses.len() == self.shares.len()
                && knot.excesses.iter().all(|excess| excess.abs() < 1000.0)
        };
        let rising = self.knots.is_sorted_by(|a, b| a.density * (1.0 + 1e-9) < b.density);
        let valid = !self.knots.is_empty() && rising && self.knots.iter().all(sound);
        let resolution = if self.iterations == 0 {
            Resolution::Exact
        } else {
            Resolution::Jacobi(self.iterations)
        };
        valid.then_some(Table {
            regime: Regime {
                interaction,
                depth: self.depth,
                resolution,
                shares: self.shares,
                starts_empty,
            },
            law: ScaleLaw::new(self.scale_per_spacing, self.scale_cap).ok()?,
            knots: self.knots,
        })
    }
}
