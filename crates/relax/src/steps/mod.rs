//! The second stage: gradient steps on a pair energy, after which close pairs part.

mod block;
mod blur;
mod choice;
mod chooser;
mod contact;
mod floor;
mod force;
mod gauge;
mod grade;
mod group;
mod ladder;
mod levels;
mod loose;
mod pace;
mod parting;
mod patches;
mod probes;
pub(crate) mod reference;
mod relaxation;
mod relaxer;
mod spline;
mod term;
mod workspace;

pub use loose::{relax, relax_while};
pub use relaxation::Relaxation;
pub use relaxer::Relaxer;
pub use workspace::Workspace;
