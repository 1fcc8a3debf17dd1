//! Sampling in tiles, with a proof that they join into the sample of the whole domain.
//!
//! Each tile solves its core and a halo, and returns a [`Receipt`]: hashes of what it computed
//! near its border, inside and outside. The sampler's equations have one solution, so if every
//! tile read just outside its core what the owner of those sites computed, the cores together are
//! that solution. A [`Schedule`] compares receipts, redoes tiles with wider halos until they
//! match, and streams the proven points in an order that does not depend on the tiles.
//!
//! ```
//! use bluegibbs_backend_cpu::Cpu;
//! use bluegibbs_dag::Chain;
//! use bluegibbs_model::{Boundary, Domain, Fields, Interaction, Rect, Rule, Scales};
//! use bluegibbs_tile::{Lattice, LatticeJob, Mark, Schedule, TileGrid};
//!
//! let chain = Chain::new(Rule::new(Interaction::default(), Scales::uniform(6.0)?)?);
//! let domain = Domain::new(Rect::new(0, 0, 600, 400), Boundary::Vacuum)?;
//! let lattice = Lattice::uniform(chain, Fields::uniform(&[5.9], &[0.015])?);
//! let backend = Cpu::new();
//! let job = LatticeJob::new(&lattice, &backend, TileGrid::new(domain, 200, 200)?);
//!
//! let mut points: Vec<Mark> = Vec::new();
//! let proof = Schedule::default().run(&job, &mut points)?;
//! assert_eq!(proof.seams(), 11);
//! assert!(points.is_sorted_by_key(|mark| (mark.y, mark.x)));
//! # Ok::<(), bluegibbs_tile::Error>(())
//! ```

mod grid;
mod halo;
mod lattice;
mod ledger;
mod marks;
mod part;
mod receipt;
mod schedule;
mod seams;
mod terrain;

pub use grid::{TileGrid, TileId};
pub use halo::{Halo, Spread};
pub use lattice::{Lattice, LatticeJob, LatticeWorker};
pub use ledger::Proof;
pub use marks::{Mark, Marks};
pub use part::Solved;
pub use receipt::Receipt;
pub use schedule::{Job, Order, Schedule, Sink};
pub use seams::Seams;
#[doc(hidden)]
pub use terrain::{Catchment, Terrain};

/// Why a tiled run stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter or field is unusable.
    #[error(transparent)]
    Model(#[from] bluegibbs_model::Error),
    /// The backend failed.
    #[error(transparent)]
    Backend(#[from] bluegibbs_dag::Error),
    /// The operating system gave no threads.
    #[error("cannot start the threads: {0}")]
    Threads(String),
    /// A tile that was already handed on disagrees with a later, wider solve of its neighbour.
    /// What the sink has may be wrong: start again with wider halos.
    #[error(
        "a tile that was already written disagrees with its neighbour; run again with a wider halo"
    )]
    Contradicted,
    /// Neighbours disagree however wide their halos are, which a sound backend cannot cause.
    #[error("tile {0} disagrees with its neighbours at every halo")]
    Unsettled(TileId),
}
