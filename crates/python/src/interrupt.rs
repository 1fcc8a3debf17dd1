//! Long work that lets other threads run, and that Ctrl-C stops.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use pyo3::prelude::*;

use crate::errors::exception;

/// How often the interpreter is asked for signals.
const POLL: Duration = Duration::from_millis(50);

/// How long interrupted work is waited for. After that it ends in the background, at its next look
/// at the flag.
const GRACE: Duration = Duration::from_secs(1);

/// The stack of a main thread, which is what the command works with.
const STACK_BYTES: usize = 8 << 20;

/// Raised when the caller no longer wants the result.
#[derive(Clone, Default)]
pub(crate) struct Stop(Arc<AtomicBool>);

impl Stop {
    pub(crate) fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// The question that [`Execution::cancel_when`](bluegibbs::Execution::cancel_when) asks.
    pub(crate) fn question(&self) -> impl Fn() -> bool + Send + Sync + use<> {
        let stop = self.clone();
        move || stop.is_raised()
    }
}

/// Does `work` on a thread of its own, since only the calling thread can run signal handlers.
pub(crate) fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Stop) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (stop, (sender, receiver)) = (Stop::default(), mpsc::channel());
    let (seen, receiver) = (stop.clone(), Mutex::new(receiver));
    let worker = (std::thread::Builder::new().name("bluegibbs".into()).stack_size(STACK_BYTES))
        .spawn(move || drop(sender.send(work(&seen))))?;
    let wait = |time| {
        py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time))
    };
    loop {
        match wait(POLL) {
            Ok(outcome) => return outcome.map_err(exception),
            Err(mpsc::RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| {
                stop.0.store(true, Ordering::Relaxed);
                drop(wait(GRACE));
            })?,
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(worker.join().expect_err("only a panic sends nothing"))
            }
        }
    }
}
