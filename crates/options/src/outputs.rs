//! The files of a run, and what is said about its end.

use std::path::{Path, PathBuf};

use bluegibbs::io::{Output, Style, refuse_overwriting};
use bluegibbs::{Error, Result, Summary};

/// Opens every output, so that a problem with one shows before the work starts.
pub fn create_outputs(paths: &[PathBuf], style: &Style, inputs: &[&Path]) -> Result<Vec<Output>> {
    check_outputs(paths, inputs)?;
    paths.iter().map(|path| Ok(Output::create(path, style)?)).collect()
}

/// Refuses an output that would overwrite another, or an input.
pub(crate) fn check_outputs(paths: &[PathBuf], inputs: &[&Path]) -> Result<()> {
    for (index, path) in paths.iter().enumerate() {
        if paths[..index].contains(path) {
            return Err(Error::Invalid(format!("{} is named as an output twice", path.display())));
        }
        inputs.iter().try_for_each(|input| refuse_overwriting(input, path))?;
    }
    Ok(())
}

/// The warning for a run whose fixed halo was too narrow.
pub fn seam_warning(summary: &Summary) -> Option<String> {
    let (bad, all) = (summary.proof().disagreements(), summary.proof().seams());
    let advice = "the points depend on the tiles; use --halo auto or a wider halo";
    (bad > 0).then(|| format!("{bad} of {all} seams disagree, so {advice}"))
}
