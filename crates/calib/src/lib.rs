//! Finds the activity α that gives a wanted density.
//!
//! A [`Calibrator`] runs the sampler on periodic patches, with any backend, and is deterministic.
//! A [`Table`] holds its results over a range of densities, for the local density approximation.
//!
//! ```
//! use bluegibbs_backend_cpu::Cpu;
//! use bluegibbs_calib::{Calibrator, Regime, Table};
//!
//! let estimate = Calibrator::new(&Cpu::new(), Regime::default()).activity(6.0, 0.015)?;
//! let tabulated = Table::built_in().activity(0, 0.015);
//! assert!((estimate.activities()[0] - tabulated).abs() < 4.0 * estimate.standard_error());
//! # Ok::<(), bluegibbs_calib::Error>(())
//! ```

mod calibrator;
mod file;
mod patches;
mod regime;
mod shares;
mod table;

pub use calibrator::{Calibrator, Estimate};
pub use regime::Regime;
/// The first release's name for a [`Regime`].
pub use regime::Regime as Setting;
pub use table::Table;

/// Why a calibration or a table is not to be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of range.
    #[error(transparent)]
    Model(#[from] bluegibbs_model::Error),
    /// The backend failed.
    #[error(transparent)]
    Backend(#[from] bluegibbs_dag::Error),
    /// No activity gives the density.
    #[error(
        "no activity gives {wanted} points per site at σ = {scale:.4}: the nearest is {nearest:.3e}; {advice}"
    )]
    #[non_exhaustive]
    Unreachable {
        /// The density asked for.
        wanted: f64,
        /// The scale that it was asked for at.
        scale: f64,
        /// The density at the most extreme activity.
        nearest: f64,
        /// What to change.
        advice: &'static str,
    },
    /// The bytes are not a usable table.
    #[error("not a usable calibration table: {0}")]
    Damaged(#[from] bluegibbs_dag::envelope::Damage),
    /// The table was made for other parameters.
    #[error(
        "the table holds for {name} = {stored}, but this run has {wanted}; calibrate a table for these parameters, or leave it out"
    )]
    #[non_exhaustive]
    Mismatch {
        /// The first parameter that differs.
        name: &'static str,
        /// Its value in the table.
        stored: String,
        /// Its value in the run.
        wanted: String,
    },
}
