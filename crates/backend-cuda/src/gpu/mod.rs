//! A device with the kernels loaded.

mod inputs;
mod queue;
mod solver;

use std::ffi::{c_int, c_void};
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
        let (device, name) = find_device(ordinal)?;
        let context = open_context(device, ordinal)?;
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

pub(crate) fn devices() -> Result<u32, Error> {
    start_driver()?;
    Device::num_devices().map_err(failed("counting the devices"))
}

/// `cust` has no name for the code of a busy device, so the driver is first asked directly.
#[allow(unsafe_code)]
fn open_context(device: Device, ordinal: u32) -> Result<Context, Error> {
    const DEVICE_UNAVAILABLE: c_int = 46;
    unsafe extern "C" {
        fn cuDevicePrimaryCtxRetain(context: *mut *mut c_void, device: c_int) -> c_int;
        fn cuDevicePrimaryCtxRelease_v2(device: c_int) -> c_int;
    }
    let mut handle = std::ptr::null_mut();
    // SAFETY: the driver is initialised, the device is one of its own, and it writes one pointer.
    let code = unsafe { cuDevicePrimaryCtxRetain(&mut handle, device.as_raw()) };
    if code == DEVICE_UNAVAILABLE {
        return Err(Error::Busy { ordinal });
    }
    let context = Context::new(device).map_err(failed("opening the device"));
    if code == 0 {
        // SAFETY: this gives up only the hold that was taken above.
        unsafe { cuDevicePrimaryCtxRelease_v2(device.as_raw()) };
    }
    context
}

fn find_device(ordinal: u32) -> Result<(Device, String), Error> {
    let failed = failed("looking for the device");
    match devices()? {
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
