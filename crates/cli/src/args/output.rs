//! Where the points go.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bluegibbs::io::{Output, Style};
use bluegibbs_options::create_outputs;
use clap::Args;

use crate::Usage;
use crate::report::warn;

#[derive(Args)]
pub(crate) struct OutputArgs {
    /// A .csv, .npy, .json, .svg, .pdf, .dxf, .png or .pbm file, .geojson for a GeoTIFF, or - for CSV on standard output;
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
        if json && self.outputs.iter().any(|path| path == Path::new("-")) {
            return Err(Usage("--json and -o - both want standard output".into()).into());
        }
        let (outputs, warn) = (create_outputs(&self.outputs, style, inputs)?, warner());
        Ok(outputs.into_iter().map(|output| output.on_warning(warn.clone())).collect())
    }
}

/// Prints a warning once, however many outputs give it.
fn warner() -> impl Fn(&str) + Clone + Send + Sync {
    let given = Arc::new(Mutex::new(HashSet::new()));
    move |warning| {
        if given.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.to_owned()) {
            warn(warning);
        }
    }
}
