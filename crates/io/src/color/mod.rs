//! Colours, inks and colour management. All of it gives the same values on every machine.

mod cube;
mod encoding;
mod icc;
mod mixer;
mod named;
pub(crate) mod overprint;
mod profile;
mod separation;
mod strengths;

pub(crate) use cube::Cube;
pub(crate) use encoding::{Encoding, Transfer};
pub(crate) use mixer::Mixer;
pub use named::{Color, Inks};
pub(crate) use profile::Profile;
pub(crate) use separation::Separation;
pub(crate) use strengths::Strengths;

pub(crate) fn srgb_to_linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 { encoded / 12.92 } else { libm::pow((encoded + 0.055) / 1.055, 2.4) }
}

fn linear_to_srgb(light: f64) -> f64 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * libm::pow(light, 1.0 / 2.4) - 0.055 }
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
