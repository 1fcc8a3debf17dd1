//! The flags of the `bluegibbs` command, and the runs that they stand for. The command, Python and
//! the browser all read their options here, so the same options give them the same points.
//!
//! It serves those three. Its items are hidden, and any release may change them.
//!
//! ```
//! use bluegibbs_options::{Flags, SampleOptions};
//!
//! let options = SampleOptions::from_flags(["--size=30x20", "--points=900", "--seed=3"])?;
//! let (points, _) = options.prepare(&options.execution())?.collect()?;
//! assert_eq!(points.len(), 900);
//! # Ok::<(), bluegibbs::Error>(())
//! ```

mod flags;
mod look;
mod model;
mod plane;
mod run;
mod subject;
mod values;
mod work;

#[doc(hidden)]
pub use {
    flags::{Flags, Optionally},
    look::{LookArgs, PenArgs},
    model::ChainArgs,
    plane::PlaneOptions,
    run::{Options, SampleOptions, StippleOptions},
    subject::{ClassArgs, SampleArgs, StippleArgs},
    values::{origin, range, size},
    work::{CutArgs, MachineArgs},
};
