//! The definitions of the balance and the relaxation, written for reading.
//!
//! They look at every pair of points, in wide integers, and nothing in them depends on what else a
//! window holds. [`Balance::apply`](crate::Balance::apply) and
//! [`Relaxer::relax`](crate::Relaxer::relax) give the same bits, far sooner.

mod balance;
mod relax;
mod space;
mod target;

pub use balance::balance;
pub use relax::relax;
#[doc(hidden)]
pub use space::space;
