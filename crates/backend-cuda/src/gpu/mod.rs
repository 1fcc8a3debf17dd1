//! A device with the kernels loaded.

mod inputs;
mod queue;
mod solver;

use std::sync::Arc;

use bluegibbs_dag::Solver;
use bluegibbs_kernels_ptx::{MIN_CAPABILITY, MIN_DRIVER, PTX};
use cust::context::{Context, CurrentContext};
use cust::device::{Device, DeviceAttribute};
use cust::error::CudaError;
use cust::module::Module;
use cust::{CudaApiVersion, CudaFlags};

use crate::Error;

#[derive(Debug)]
pub(crate) struct Gpu {
    name: String,
    // Fields drop in order, and the module must go before its context.
    module: Module,
    context: Context,
}

impl Gpu {
    pub(crate) fn open(ordinal: u32) -> Result<Self, Error> {
        start_driver()?;
        let (device, name) = find_device(ordinal)?;
        let context = Context::new(device).map_err(failed("opening the device"))?;
        // `Context::new` makes this call too, but drops its result.
        CurrentContext::set_current(&context).map_err(failed("opening the device"))?;
        let module = Module::from_ptx(PTX, &[]).map_err(failed("loading the kernels"))?;
        Ok(Self { name, module, context })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn solver(self: &Arc<Self>) -> Result<Box<dyn Solver>, Error> {
        Ok(Box::new(solver::GpuSolver::new(Arc::clone(self))?))
    }

    /// Directs this thread's driver calls to the device.
    fn bind(&self) -> Result<(), Error> {
        CurrentContext::set_current(&self.context).map_err(failed("selecting the device"))
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // A context that cannot be bound has already lost its module.
        let _ = self.bind();
    }
}

fn start_driver() -> Result<(), Error> {
    let failed = failed("starting");
    cust::init(CudaFlags::empty()).map_err(&failed)?;
    let version = CudaApiVersion::get().map_err(failed)?;
    let found = (version.major(), version.minor());
    if found < MIN_DRIVER { Err(Error::OldDriver { found, needed: MIN_DRIVER }) } else { Ok(()) }
}

fn find_device(ordinal: u32) -> Result<(Device, String), Error> {
    let failed = failed("looking for the device");
    match Device::num_devices().map_err(&failed)? {
        0 => return Err(Error::NoDevice),
        count if ordinal >= count => return Err(Error::NoSuchDevice { ordinal, count }),
        _ => {}
    }
    let device = Device::get_device(ordinal).map_err(&failed)?;
    let name = device.name().map_err(&failed)?;
    let attribute = |attribute| device.get_attribute(attribute).map_err(&failed);
    let found = (
        attribute(DeviceAttribute::ComputeCapabilityMajor)?,
        attribute(DeviceAttribute::ComputeCapabilityMinor)?,
    );
    if found < MIN_CAPABILITY {
        return Err(Error::OldDevice { name, found, needed: MIN_CAPABILITY });
    }
    Ok((device, name))
}

/// Turns the failure of a driver call into ours.
///
/// `CudaError`'s `Display` asks the driver for the text and can fail, so its name is used.
fn failed(action: &'static str) -> impl Fn(CudaError) -> Error {
    move |error| match error {
        CudaError::NoDevice => Error::NoDevice,
        CudaError::OutOfMemory => Error::OutOfMemory { action },
        // `cust` folds the newer codes into this one, among them a driver and kernel module that
        // do not match, and the toolkit's stub library.
        CudaError::UnknownError => {
            Error::Driver { action, reason: "unknown error (check that `nvidia-smi` works)".into() }
        }
        other => Error::Driver { action, reason: format!("{other:?}") },
    }
}
