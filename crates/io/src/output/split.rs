//! A file for each class.

use std::path::{Path, PathBuf};

use super::{Dot, Encoder, Result};

const PLACEHOLDER: &str = "{class}";

/// The path for `class`, if `pattern` asks for one file each.
pub(crate) fn path_of_class(pattern: &Path, class: usize) -> Option<PathBuf> {
    let pattern = pattern.to_str().filter(|text| text.contains(PLACEHOLDER))?;
    Some(pattern.replace(PLACEHOLDER, &class.to_string()).into())
}

/// Sends each dot to the encoder of its class.
pub(super) struct Split(pub Vec<Box<dyn Encoder>>);

impl Encoder for Split {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        let mut runs = dots.chunk_by(|a, b| a.class == b.class);
        runs.try_for_each(|run| self.0[usize::from(run[0].class)].write(run))
    }

    fn advance(&mut self, y: f64) -> Result<()> {
        self.0.iter_mut().try_for_each(|encoder| encoder.advance(y))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.0.into_iter().try_for_each(Encoder::finish)
    }
}
