//! Runs the kernels that `host/threads.cpp` compiles for the host.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::sync::LazyLock;

use libloading::Library;

use crate::schedule::{Dim, Stop, Thread, Threads};

type Prepare = unsafe extern "C" fn(*const c_void, *const *const u64, Dim);
type Resume = unsafe extern "C" fn(Dim, Dim, u32, u32) -> i32;

static LIBRARY: LazyLock<Result<Library, String>> = LazyLock::new(|| {
    let path = std::env::var_os("BLUEGIBBS_HOST_KERNELS")
        .ok_or("BLUEGIBBS_HOST_KERNELS is not set: use `cargo xtask verify-cuda`")?;
    // SAFETY: the library is ours, and runs nothing when it is loaded.
    unsafe { Library::new(path) }.map_err(|error| error.to_string())
});

/// One launch. The library's state is global, so there is one at a time, under the driver's lock.
pub(crate) struct HostThreads {
    resume: Resume,
    /// The library points into these. They are words, for their alignment.
    _parameters: Vec<Vec<u64>>,
}

impl HostThreads {
    pub(crate) fn new(kernel: &str, parameters: &[Vec<u8>], grid: Dim) -> Result<Self, String> {
        let words = |bytes: &Vec<u8>| -> Vec<u64> {
            bytes.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)).collect()
        };
        let parameters: Vec<_> = parameters.iter().map(words).collect();
        let pointers: Vec<_> = parameters.iter().map(Vec::as_ptr).collect();
        // SAFETY: the types are those in threads.cpp, and the parameters live as long as `self`.
        unsafe {
            symbol::<Prepare>("prepare_launch")?(symbol(kernel)?, pointers.as_ptr(), grid);
            Ok(Self { resume: symbol("resume_thread")?, _parameters: parameters })
        }
    }
}

/// The library's symbol of this name, which must have the type `T`.
unsafe fn symbol<T: Copy>(name: &str) -> Result<T, String> {
    let library = LIBRARY.as_ref()?;
    // SAFETY: the caller vouches for the type, and the library is never unloaded.
    unsafe { library.get(name.as_bytes()) }.map(|symbol| *symbol).map_err(|error| error.to_string())
}

impl Threads for HostThreads {
    fn resume(&mut self, thread: Thread, ballot: u32) -> Result<Stop, String> {
        // SAFETY: the launch is prepared, and the driver keeps blocks within the launch bounds.
        let stop =
            unsafe { (self.resume)(thread.block, thread.place, thread.number as u32, ballot) };
        Ok([Stop::Exited, Stop::AtBarrier, Stop::Voted(false), Stop::Voted(true)][stop as usize])
    }
}
