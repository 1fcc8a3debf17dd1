//! The bluegibbs sampler as precompiled PTX, with the ABI for launching it.
//!
//! Running the kernels takes an NVIDIA driver for CUDA 11.8 or later and no compiler. This crate
//! links to nothing, so any host library can use it. `bluegibbs-backend-cuda` launches it through
//! `cust`, and an example in `tests/cuda` through `rustacuda`. The kernels are verified by
//! emulation; they have not run on a physical GPU.
//!
//! # Launching
//!
//! Every [`Kernel`] takes a [`Window`] and a [`Step`] by value. It runs in blocks of [`BLOCK`]
//! threads, on the grid that [`Kernel::grid`] gives, without dynamic shared memory. To solve a
//! window at depth D, zero the digests and launch on one stream:
//!
//! 1. [`Kernel::Start`], with `layer` = D.
//! 2. For each `layer` from D − 1 down to 0, with that layer's keys and bath:
//!    1. [`Kernel::BeginLayer`].
//!    2. [`Kernel::iterate`], with `iteration` = 1, 2, …, up to the Jacobi cap if there is one.
//!       The layer is at its fixed point once [`Output::last_change`] is below the last iteration
//!       launched. Further iterations change nothing and return at once, so a host can launch
//!       many before it looks.
//!    3. [`Kernel::EndLayer`], with `iteration` = the last one launched.
//! 3. [`Kernel::Collect`].
//!
//! ```
//! use bluegibbs_kernels_ptx::{Kernel, PTX, ScratchBytes};
//!
//! assert!(PTX.contains(Kernel::iterate(1).name()));
//! assert_eq!(Kernel::Start.grid(1280, 1280), (40, 160));
//! assert_eq!(ScratchBytes::new(1280, 1280, 1).cells, 4 * 1280 * 1280);
//! ```

mod abi;

pub use abi::{
    Axis, BathPoint, Bins, DeviceAddress, Fields, Output, Rule, Scratch, ScratchBytes, Step, Window,
};

/// The module that holds every [`Kernel`].
pub const PTX: &str = include_str!("../ptx/kernels.ptx");

/// The oldest CUDA version, major and minor, whose driver loads [`PTX`].
pub const MIN_DRIVER: (i32, i32) = (11, 8);

/// The lowest compute capability, major and minor, that runs [`PTX`].
pub const MIN_CAPABILITY: (i32, i32) = (5, 2);

/// The width and height of a block, in threads and in sites.
pub const BLOCK: (u32, u32) = (32, 8);

/// The most classes.
pub const MAX_CLASSES: usize = 32;

/// An entry point of [`PTX`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// Draws the ranks and the deepest layer.
    Start,
    /// Draws a layer's thresholds.
    BeginLayer,
    /// One Jacobi iteration with one class.
    IterateBinary,
    /// One Jacobi iteration with several classes.
    IterateClasses,
    /// Makes the last iterate the layer behind.
    EndLayer,
    /// Lists the points of the layer that was ended last.
    Collect,
}

impl Kernel {
    /// The iteration kernel for this many classes.
    pub fn iterate(classes: usize) -> Self {
        if classes == 1 { Self::IterateBinary } else { Self::IterateClasses }
    }

    /// Its name in the module.
    pub fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::BeginLayer => "begin_layer",
            Self::IterateBinary => "iterate_binary",
            Self::IterateClasses => "iterate_classes",
            Self::EndLayer => "end_layer",
            Self::Collect => "collect",
        }
    }

    /// The width and height of its grid, in blocks, for a window of this many sites.
    pub fn grid(self, width: u32, height: u32) -> (u32, u32) {
        match self {
            Self::Collect => (height.div_ceil(BLOCK.0 * BLOCK.1), 1),
            _ => (width.div_ceil(BLOCK.0), height.div_ceil(BLOCK.1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Kernel::*;
    use super::*;

    #[test]
    fn every_kernel_takes_parameters_of_our_sizes() {
        for kernel in [Start, BeginLayer, IterateBinary, IterateClasses, EndLayer, Collect] {
            let name = kernel.name();
            assert!(PTX.contains(&format!(".entry {name}(")));
            assert!(PTX.contains(&format!("8 .b8 {name}_param_0[{}]", size_of::<Window>())));
            assert!(PTX.contains(&format!("8 .b8 {name}_param_1[{}]", size_of::<Step>())));
        }
    }

    #[test]
    fn the_stated_requirements_are_those_of_the_ptx() {
        assert!(PTX.contains(&format!("release {}.{},", MIN_DRIVER.0, MIN_DRIVER.1)));
        assert!(PTX.contains(&format!(".target sm_{}{}", MIN_CAPABILITY.0, MIN_CAPABILITY.1)));
        assert!(PTX.contains(&format!(".maxntid {},", BLOCK.0 * BLOCK.1)));
    }
}
