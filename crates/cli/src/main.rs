//! The `bluegibbs` command.

mod analyze;
mod args;
mod cluster;
mod commands;
mod report;

use std::io::Write;
use std::process::ExitCode;

use bluegibbs::io;
use clap::Parser;

/// A command line that cannot work, whatever the files hold.
#[derive(Debug)]
struct Usage(String);

impl std::fmt::Display for Usage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Has glibc give large buffers back when they are freed. Left alone it raises this limit as it
/// goes, and the holes in its heap make a long run grow by a third.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
fn return_large_buffers() {
    // SAFETY: the calls only set numbers in the allocator, and no other thread runs yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 512 << 10);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 << 20);
    }
}

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    return_large_buffers();
    let command = args::Command::parse();
    // Without the handler the only loss is that an interrupted run leaves a temporary file.
    let _ = ctrlc::set_handler(|| {
        io::remove_temporary_files();
        std::process::exit(130);
    });
    let Err(error) = commands::run(command) else { return ExitCode::SUCCESS };
    let _ = writeln!(std::io::stderr(), "error: {error:#}");
    let misused = error.is::<Usage>()
        || matches!(error.downcast_ref(), Some(bluegibbs::Error::Invalid(_)))
        || matches!(error.downcast_ref(), Some(io::Error::Invalid(_)));
    ExitCode::from(if misused { 2 } else { 1 })
}
