//! The `bluegibbs` command.

mod allocator;
mod analyze;
mod args;
mod cluster;
mod commands;
mod hints;
mod replay;
mod report;
mod signals;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use bluegibbs::io;
use clap::{CommandFactory, FromArgMatches};

/// A command line that cannot work, whatever the files hold.
#[derive(Debug)]
struct Usage(String);

impl std::fmt::Display for Usage {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Reads the command line. A worker on a GPU that names no device takes the one for its rank.
fn parse(words: &[OsString]) -> Result<args::Command, clap::Error> {
    if let Some(grammar) = commands::scatter::grammar_in_space(words) {
        return commands::scatter::parse_in_space(grammar, words);
    }
    let mut matches = args::Command::command().try_get_matches_from(words)?;
    if let Some(work) = matches.subcommand_matches("work")
        && matches!(work.get_one("backend"), Some(bluegibbs::Backend::Cuda(_)))
        && work.value_source("device") == Some(clap::parser::ValueSource::DefaultValue)
    {
        let devices = bluegibbs_backend_cuda::Cuda::devices().unwrap_or(1);
        let device = cluster::device(|name| std::env::var(name).ok(), devices);
        let mut words = words.to_vec();
        words.insert(2, format!("--device={device}").into());
        matches = args::Command::command().try_get_matches_from(words)?;
    }
    args::Command::from_arg_matches(&matches)
}

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    allocator::tune(&words);
    signals::tidy_up_when_stopped();
    let command = parse(&words).unwrap_or_else(|error| hints::amend(error, &words).exit());
    let Err(error) = commands::run(command) else { return ExitCode::SUCCESS };
    let message = bluegibbs_options::Spelling::Flags.respell(&format!("{error:#}"));
    let _ = writeln!(std::io::stderr(), "error: {message}");
    if let Some(tip) = hints::after_failure(&error, &words) {
        let _ = writeln!(std::io::stderr(), "\n  tip: {tip}");
    }
    let misused = error.is::<Usage>()
        || matches!(error.downcast_ref(), Some(bluegibbs::Error::Invalid(_)))
        || matches!(error.downcast_ref(), Some(io::Error::Invalid(_)));
    ExitCode::from(if misused { 2 } else { 1 })
}
