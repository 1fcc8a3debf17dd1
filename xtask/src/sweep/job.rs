//! One job's choices, its folder, and its runs of the command.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use bluegibbs_tests::dice::Dice;
use serde_json::Value;

/// The jobs are small, so a run that takes this long has hung.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) struct Job {
    pub(super) dice: Dice,
    pub(super) folder: PathBuf,
    binary: PathBuf,
    lines: Vec<String>,
}

/// What a run wrote.
pub(super) struct Outcome {
    /// The lines of its CSV, without the header.
    pub(super) rows: Vec<String>,
    pub(super) summary: Value,
}

impl Job {
    pub(super) fn new(number: u64, binary: &Path, folder: &Path) -> Result<Self> {
        if folder.exists() {
            fs::remove_dir_all(folder)?;
        }
        fs::create_dir_all(folder)?;
        Ok(Self {
            dice: Dice::new(number),
            folder: folder.into(),
            binary: binary.into(),
            lines: Vec::new(),
        })
    }

    /// What has been run, of which the last showed the fault.
    pub(super) fn commands(&self) -> String {
        self.lines.iter().map(|line| format!("  bluegibbs {line}\n")).collect()
    }

    /// `words` once in so many times, and otherwise nothing.
    pub(super) fn sometimes(
        &mut self,
        times: usize,
        words: impl FnOnce(&mut Dice) -> String,
    ) -> String {
        if self.dice.between(1, times) == 1 {
            format!(" {}", words(&mut self.dice))
        } else {
            String::new()
        }
    }

    /// Runs `bluegibbs LINE`, and returns its standard output, or the message of a refusal.
    pub(super) fn command(&mut self, line: &str) -> Result<Result<String, String>> {
        self.lines.push(line.into());
        let [output, errors] = ["stdout", "stderr"].map(|name| self.folder.join(name));
        let mut child = (Command::new(&self.binary).args(line.split_whitespace()))
            .current_dir(&self.folder)
            .stdout(File::create(&output)?)
            .stderr(File::create(&errors)?)
            .spawn()?;
        let start = Instant::now();
        while child.try_wait()?.is_none() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill()?;
        let (status, message) = (child.wait()?, fs::read_to_string(errors)?);
        match status.code() {
            Some(0) => Ok(Ok(fs::read_to_string(output)?)),
            Some(2) => Ok(Err(message.trim().into())),
            _ => bail!("it ended with {status} after {:.0?}: {message}", start.elapsed()),
        }
    }

    /// The points of a command, or the message of a refusal.
    pub(super) fn attempt(&mut self, line: &str) -> Result<Result<Outcome, String>> {
        let summary = match self.command(&format!("{line} --json -o points.csv"))? {
            Ok(summary) => serde_json::from_str(&summary)?,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let table = fs::read_to_string(self.folder.join("points.csv"))?;
        Ok(Ok(Outcome { rows: table.lines().skip(1).map(String::from).collect(), summary }))
    }

    /// The points of a command that must not be refused.
    pub(super) fn points(&mut self, line: &str) -> Result<Outcome> {
        self.attempt(line)?.map_err(|refusal| anyhow!("it was refused: {refusal}"))
    }
}

impl Outcome {
    /// The first two columns.
    pub(super) fn places(&self) -> Result<Vec<[f64; 2]>> {
        let place = |row: &String| {
            let mut numbers = row.split(',').map(|field| field.parse().ok());
            numbers.next().flatten().zip(numbers.next().flatten()).map(<[f64; 2]>::from)
        };
        self.rows.iter().map(place).collect::<Option<_>>().context("a row has no x and y")
    }

    /// A number of the summary, such as `/lattice/0`.
    pub(super) fn number(&self, pointer: &str) -> Result<f64> {
        let number = self.summary.pointer(pointer).and_then(Value::as_f64);
        number.with_context(|| format!("the summary has no {pointer}"))
    }
}
