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

fn main() -> ExitCode {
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
