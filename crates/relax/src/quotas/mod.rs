//! The first stage: each cell gains or loses a few points, to hold exactly its share.

mod apply;
mod balance;
mod cell;
mod editor;
pub(crate) mod reference;
mod seating;
mod sites;

pub use balance::{Balance, apportion};
pub use cell::Cell;
