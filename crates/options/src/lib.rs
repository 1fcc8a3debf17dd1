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

#[cfg(feature = "tools")]
mod analyze;
mod dither;
mod flags;
mod look;
mod mask;
mod model;
mod outputs;
mod plane;
mod run;
#[cfg(feature = "shapes")]
mod scatter;
mod spelling;
mod subject;
mod tone;
mod values;
mod work;

#[cfg(feature = "tools")]
#[doc(hidden)]
pub use analyze::{AnalyzeOptions, Inputs, Measured, Sheet};
#[cfg(feature = "shapes")]
#[doc(hidden)]
pub use scatter::{
    BoxOptions, GapOptions, Kept, Made, Outcome, PointFiles, ScatterOptions, ScoreOptions,
    ThinOptions,
};
#[doc(hidden)]
pub use {
    dither::DitherOptions,
    flags::{Flags, Optionally},
    look::{LookArgs, PenArgs},
    mask::MaskOptions,
    model::ChainArgs,
    outputs::{create_outputs, seam_warning},
    plane::PlaneOptions,
    run::{Options, SampleOptions, StippleOptions},
    spelling::Spelling,
    subject::{ClassArgs, SampleArgs, StippleArgs},
    work::{CutArgs, MachineArgs},
};
