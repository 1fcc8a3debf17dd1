//! What a build without the `cuda` feature has in place of a device.

use bluegibbs_dag::Solver;

use crate::Error;

pub(crate) fn devices() -> Result<u32, Error> {
    Err(Error::NotBuilt)
}

#[derive(Debug)]
pub(crate) enum Gpu {}

impl Gpu {
    pub(crate) fn open(_ordinal: u32) -> Result<Self, Error> {
        Err(Error::NotBuilt)
    }

    pub(crate) fn name(&self) -> &str {
        match *self {}
    }

    pub(crate) fn solver(&self) -> Result<Box<dyn Solver>, Error> {
        match *self {}
    }
}

#[test]
fn opening_a_device_says_how_to_get_the_feature() {
    let message = crate::Cuda::new(0).unwrap_err().to_string();
    assert!(message.contains("cargo install --path crates/cli --features cuda"));
}
