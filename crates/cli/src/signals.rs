//! What happens when the command is told to stop.

/// Has an interrupt, a hang-up or a request to end remove the unfinished files first. Call this
/// before any thread starts.
pub(crate) fn tidy_up_when_stopped() {
    #[cfg(unix)]
    keep_ignoring();
    // Without the handler the only loss is that an interrupted run leaves a temporary file.
    let _ = ctrlc::set_handler(|| {
        bluegibbs::io::remove_temporary_files();
        std::process::exit(130);
    });
}

/// Blocks the signals that came ignored, as under `nohup` or in a script's background job, since
/// the handler takes them over regardless. Later threads inherit the block.
#[cfg(unix)]
#[allow(unsafe_code)]
fn keep_ignoring() {
    use std::ptr::{null, null_mut};
    // SAFETY: both structures are plain data for which zeros are valid, and they outlive the calls.
    // With a null action, `sigaction` only reads.
    unsafe {
        let (mut ignored, mut action): (libc::sigset_t, libc::sigaction) = std::mem::zeroed();
        libc::sigemptyset(&mut ignored);
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
            if libc::sigaction(signal, null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
            {
                libc::sigaddset(&mut ignored, signal);
            }
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &ignored, null_mut());
    }
}
