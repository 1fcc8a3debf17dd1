//! Progress on standard error, and the summary.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Context;
use bluegibbs::{Execution, Stage, Summary};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::{Value, json};

use crate::args::ReportArgs;
use crate::replay;

const TICKS: f64 = 1000.0;

pub(crate) struct Reporter {
    args: ReportArgs,
    started: Instant,
    bar: ProgressBar,
}

impl Reporter {
    /// The bar shows only on a terminal.
    pub(crate) fn new(args: ReportArgs) -> Self {
        let bar = if args.quiet { ProgressBar::hidden() } else { ProgressBar::new(TICKS as u64) };
        let style = ProgressStyle::with_template("{msg:11} [{bar:40}] {percent:>3}%")
            .expect("the template is valid");
        Self {
            args,
            started: Instant::now(),
            bar: bar.with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear),
        }
    }

    pub(crate) fn watch(&self, execution: Execution) -> Execution {
        execution.on_progress(self.observer())
    }

    /// Like [`watch`](Self::watch), and says at once when a whole table must be calibrated.
    pub(crate) fn watch_image(&self, execution: Execution) -> Execution {
        let (show, bar, quiet) = (self.observer(), self.bar.clone(), self.args.quiet);
        execution.on_progress(move |stage, done| {
            if stage == Stage::Calibrating && !quiet {
                let note = "note: no table holds for these parameters, so one is calibrated first, \
                            which can take a minute; `bluegibbs calibrate` makes it once, for --table";
                let _ = bar.suspend(|| writeln!(std::io::stderr(), "{note}"));
            }
            show(stage, done);
        })
    }

    /// A function that shows how much of a stage is done.
    pub(crate) fn observer(&self) -> impl Fn(Stage, f64) + Send + Sync + use<> {
        let bar = self.bar.clone();
        move |stage, done| {
            let message = match stage {
                Stage::Reading => "reading",
                Stage::Calibrating => "calibrating",
                Stage::Ranking => "ranking",
                _ => "sampling",
            };
            bar.set_position((done * TICKS) as u64);
            if bar.message() != message {
                bar.set_message(message);
            }
        }
    }

    /// Ends the run with a line for people, or with JSON.
    pub(crate) fn finish(&self, line: &str, mut details: Value) -> anyhow::Result<()> {
        self.bar.finish_and_clear();
        let seconds = self.started.elapsed().as_secs_f64();
        if self.args.json {
            let explicit = details["arguments"].as_array().into_iter().flatten();
            let explicit = Vec::from_iter(explicit.filter_map(Value::as_str));
            details["command"] =
                json!(replay::command(&Vec::from_iter(std::env::args_os()), &explicit));
            details["seconds"] = json!((seconds * 1e4).round() / 1e4);
            return print(&format!("{details:#}\n"));
        }
        if !self.args.quiet {
            let _ = writeln!(std::io::stderr(), "{line} in {seconds:.2} s");
        }
        Ok(())
    }

    pub(crate) fn summarise(&self, summary: &Summary, outputs: &[PathBuf]) -> anyhow::Result<()> {
        let proof = summary.proof();
        let names: Vec<String> = outputs.iter().map(|path| path.display().to_string()).collect();
        let mut details = serde_json::to_value(summary)?;
        details["arguments"] = json!(arguments(&details["settings"]));
        details["outputs"] = json!(names);
        let given_up = match summary.given_up() {
            0 => String::new(),
            lost => {
                let share = 100.0 * lost as f64 / (lost + summary.points()) as f64;
                format!(", and {lost} ({share:.1}%) given up for the least distance")
            }
        };
        let line = format!(
            "{}: {}{given_up} ({}, {} checked, {})",
            names.join(", "),
            counted(summary.points(), "point", "points"),
            counted(proof.tiles(), "tile", "tiles"),
            counted(proof.seams(), "seam", "seams"),
            counted(proof.retries(), "retry", "retries"),
        );
        self.finish(&line, details)?;
        bluegibbs_options::seam_warning(summary).inspect(|warning| warn(warning));
        Ok(())
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

pub(crate) fn warn(warning: &str) {
    // A progress bar may be on the terminal's last line.
    let clear = if std::io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
    let warning = bluegibbs_options::Spelling::Flags.respell(warning);
    let _ = writeln!(std::io::stderr(), "{clear}warning: {warning}");
}

pub(crate) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Writes to standard output. A reader that has gone away is not an error.
pub(crate) fn print(text: &str) -> anyhow::Result<()> {
    let mut stdout = std::io::stdout();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write standard output"),
    }
}

/// The options that spell out resolved settings, whose keys are the options' names.
fn arguments(settings: &Value) -> Vec<String> {
    fn spell(value: &Value) -> String {
        match value {
            Value::Null => "exact".into(),
            Value::String(text) => text.clone(),
            Value::Array(values) => values.iter().map(spell).collect::<Vec<_>>().join(","),
            Value::Object(pairs) => pairs
                .iter()
                .map(|(key, value)| format!("{key}={value}"))
                .collect::<Vec<_>>()
                .join(","),
            number => number.to_string(),
        }
    }
    let option = |(key, value): (&String, &Value)| {
        let name = if key == "gamma" { "coupling".into() } else { key.replace('_', "-") };
        format!("--{name}={}", spell(value))
    };
    settings.as_object().into_iter().flatten().map(option).collect()
}
