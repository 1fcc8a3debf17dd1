//! Where the points go.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bluegibbs::io::{Output, Style, refuse_overwriting};
use clap::Args;

use crate::Usage;

#[derive(Args)]
pub(crate) struct OutputArgs {
    /// A .csv, .npy, .json, .svg, .pdf, .dxf, .png or .pbm file, or - for CSV on standard output;
    /// repeatable. {class} in the name gives a file for each class or ink
    #[arg(short, long = "output", value_name = "OUT", required = true, display_order = 0)]
    outputs: Vec<PathBuf>,
}

impl OutputArgs {
    pub(crate) fn paths(&self) -> &[PathBuf] {
        &self.outputs
    }

    /// Opens every output, so that a problem with one shows before the work starts.
    pub(crate) fn create(
        &self,
        style: &Style,
        inputs: &[&Path],
        json: bool,
    ) -> anyhow::Result<Vec<Output>> {
        for (index, path) in self.outputs.iter().enumerate() {
            if self.outputs[..index].contains(path) {
                return Err(Usage(format!("{} is named as an output twice", path.display())).into());
            }
            if path != Path::new("-") {
                inputs.iter().try_for_each(|input| refuse_overwriting(input, path))?;
            } else if json {
                return Err(Usage("--json and -o - both want standard output".into()).into());
            }
        }
        let warn = warner();
        let create = |path| Ok(Output::create(path, style)?.on_warning(warn.clone()));
        self.outputs.iter().map(create).collect()
    }
}

/// Prints a warning once, however many outputs give it.
fn warner() -> impl Fn(&str) + Clone + Send + Sync {
    let given = Arc::new(Mutex::new(HashSet::new()));
    move |warning| {
        if given.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.to_owned()) {
            // A progress bar may be on the terminal's last line.
            let clear = if std::io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
            let _ = writeln!(std::io::stderr(), "{clear}warning: {warning}");
        }
    }
}
