//! Asks the system's CUDA driver whether there is a GPU.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int, c_uint};
use std::mem::ManuallyDrop;

use anyhow::{Context, Result, ensure};
use libloading::Library;

type Init = unsafe extern "C" fn(c_uint) -> c_int;
type Get = unsafe extern "C" fn(*mut c_int, c_int) -> c_int;
type GetName = unsafe extern "C" fn(*mut u8, c_int, c_int) -> c_int;

/// The name of device 0, or why there is none.
pub(super) fn find() -> Result<String> {
    let (mut device, mut name) = (0, [0; 256]);
    // SAFETY: the types are those of cuda.h, and the name has the stated length. The driver starts
    // threads, so it is never unloaded.
    unsafe {
        let driver = Library::new("libcuda.so.1").ok().context("no NVIDIA driver is installed")?;
        let driver = ManuallyDrop::new(driver);
        let status = driver.get::<Init>(b"cuInit")?(0);
        ensure!(status == 0, "cuInit returned {status}");
        let status = driver.get::<Get>(b"cuDeviceGet")?(&mut device, 0);
        ensure!(status == 0, "cuDeviceGet returned {status}");
        let get_name = driver.get::<GetName>(b"cuDeviceGetName")?;
        let status = get_name(name.as_mut_ptr(), name.len() as c_int, device);
        ensure!(status == 0, "cuDeviceGetName returned {status}");
    }
    Ok(CStr::from_bytes_until_nul(&name)?.to_string_lossy().into_owned())
}
