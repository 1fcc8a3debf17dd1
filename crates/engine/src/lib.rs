//! The inside of [`bluegibbs`](https://docs.rs/bluegibbs): a recipe's stages, run tile by tile.
//!
//! Use it through that crate. Its items are hidden, and any release may change them.
//!
//! ```
//! use std::sync::Arc;
//!
//! use bluegibbs_engine::{Budget, Engine, Even, Machine, Recipe, Target, Tiled};
//! use bluegibbs_model::{Boundary, Domain, Rect, Simd};
//! use bluegibbs_tile::{Error, Mark, Schedule};
//!
//! let torus = Domain::new(Rect::new(0, 0, 200, 200), Boundary::Periodic)?;
//! let recipe = Recipe {
//!     seed: 7,
//!     regime: Default::default(),
//!     arena: torus,
//!     target: Target::Even(Even { density: 0.015, sigma: 6.0, activities: vec![5.9] }),
//!     quota: Some(600),
//!     has_local_quotas: false,
//!     relaxation: Some(bluegibbs_relax::Relaxation::good()),
//!     min_distance: None,
//!     finish: Default::default(),
//! };
//! let backend = Arc::new(bluegibbs_backend_cpu::Cpu::new());
//! let engine = Engine::new(recipe, Machine { backend, simd: Some(Simd::best()), bytes: None })?;
//! let budget = Budget { threads: 1, bytes: None, halo: Default::default(), cautious: false };
//! let grid = engine.tiles(torus, 0.015, budget)?;
//!
//! let mut marks: Vec<Mark> = Vec::new();
//! Schedule::default().run(&Tiled::<Error>::new(&engine, grid), &mut marks)?;
//! assert_eq!(marks.len(), 600);
//! # Ok::<(), Error>(())
//! ```

mod atlas;
mod engine;
mod extents;
mod finish;
mod forecast;
mod job;
mod patches;
mod plate;
mod recipe;
mod signature;
mod sizing;
mod stages;
mod worker;

#[doc(hidden)]
pub use {
    atlas::{Atlas, Shelf},
    engine::{Engine, Machine, Motion},
    finish::{Finish, Finisher, Ink, Landing, Placed, Places, Sieve, Surplus},
    job::Tiled,
    recipe::{Even, Recipe, Target, Varying},
    sizing::Budget,
    worker::Worker,
};

type Result<T, E = bluegibbs_tile::Error> = std::result::Result<T, E>;
