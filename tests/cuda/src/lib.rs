//! A CUDA driver for tests, which needs no GPU. It is not part of the product.
//!
//! It defines the driver API functions that `cust` and `rustacuda` call for us. A test that links
//! this crate gets them in place of the system's, and chooses the hardware with [`Machine`]. Built
//! as `libcuda.so.1` it serves any program with the default machine.
//!
//! It is as strict as the API's documentation allows. It refuses calls without the right current
//! context, launches beyond the limits, and copies outside an allocation. New memory holds noise,
//! and work on a stream is not done until something waits for it.

mod api;
mod driver;
mod host;
mod memory;
mod ptx;
mod schedule;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use schedule::Order;

/// How kernels are run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// Their source, compiled for the host into the library that `BLUEGIBBS_HOST_KERNELS` names.
    Host,
    /// The PTX that the program loaded, with every memory access checked.
    Interpreter,
}

/// A change to the PTX as it is loaded.
#[derive(Clone, Copy, Debug)]
pub struct Alteration {
    /// The kernel to change.
    pub kernel: &'static str,
    /// The text whose first occurrence in that kernel is replaced.
    pub from: &'static str,
    /// What replaces it.
    pub to: &'static str,
}

/// The hardware and driver to pretend to be.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    /// The number of devices.
    pub devices: i32,
    /// Whether another process holds the devices in exclusive mode.
    pub busy: bool,
    /// The driver's CUDA version, as 1000 × major + 10 × minor.
    pub version: i32,
    /// The devices' compute capability.
    pub capability: (i32, i32),
    /// The bytes that can be allocated.
    pub memory: usize,
    /// How kernels are run.
    pub engine: Engine,
    /// The order of blocks and threads.
    pub order: Order,
    /// A deliberate fault in the PTX.
    pub alteration: Option<Alteration>,
}

impl Default for Machine {
    fn default() -> Self {
        Self {
            devices: 1,
            busy: false,
            version: 11_080,
            capability: (5, 2),
            memory: 1 << 30,
            engine: Engine::Host,
            order: Order::Shuffled,
            alteration: None,
        }
    }
}

impl Machine {
    /// Resets the driver to this machine. Other tests wait until the result is dropped.
    pub fn install(self) -> Installed {
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        *driver::lock() = driver::Driver::new(self);
        Installed { _turn: turn }
    }
}

/// A test's sole use of the driver.
pub struct Installed {
    _turn: MutexGuard<'static, ()>,
}

impl Installed {
    /// What has happened since the last call.
    pub fn take_log(&self) -> Log {
        std::mem::take(&mut driver::lock().log)
    }

    /// Panics if the log holds a refusal, or anything was not freed before its context.
    pub fn assert_clean(&self) {
        assert_eq!(self.take_log().refusals, [""; 0]);
        assert!(driver::lock().is_idle(), "a context is still retained");
    }
}

/// What a program asked of the driver.
#[derive(Clone, Debug, Default)]
pub struct Log {
    /// The reason for each refused call, each fault in a kernel and each leak.
    pub refusals: Vec<String>,
    /// The number of allocations.
    pub allocations: usize,
    /// The most bytes that were allocated at once.
    pub peak_bytes: usize,
    /// The bytes copied to the device.
    pub uploaded: usize,
    /// The bytes copied to the host.
    pub downloaded: usize,
    /// The number of copies to the host.
    pub downloads: usize,
    /// The number of kernels launched.
    pub launches: usize,
    /// The number of blocks that returned without meeting a barrier or a vote.
    pub idle_blocks: usize,
    /// The number of other blocks.
    pub busy_blocks: usize,
}
