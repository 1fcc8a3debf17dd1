//! The suites that span crates, linked as one program.

mod backends;
mod calibration;
mod cancelling;
mod counts;
mod distance;
mod first_release;
mod fitting;
mod gaps;
mod ground;
mod inset;
mod law;
mod pictures;
mod plane;
mod plans;
mod progressive;
mod quality;
mod receipts;
mod relaxation;
mod stability;
mod stored;
mod tiling;
mod tone;
mod walking;
