//! The files of a threshold mask.

mod npy;
mod png;

use std::io::Write;
use std::path::Path;

use bluegibbs_rank::Mask;

use crate::{Error, Result};

/// How a file holds a [`Mask`].
///
/// ```
/// use bluegibbs::{MaskFormat, rank::Mask};
///
/// let mut file = Vec::new();
/// MaskFormat::Png.write(&Mask::builder(16, 16).build()?, &mut file)?;
/// assert!(file.starts_with(b"\x89PNG"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MaskFormat {
    /// The ranks as a NumPy array of `uint32`.
    Npy,
    /// The ranks scaled to 8 bits, in a PNG.
    Png,
    /// The same with 16 bits.
    Png16,
}

impl MaskFormat {
    /// The format that the extension names. A PNG has 8 bits.
    pub fn of(path: impl AsRef<Path>) -> Result<Self> {
        match path.as_ref().extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("npy") => Ok(Self::Npy),
            Some("png") => Ok(Self::Png),
            _ => Err(Error::Invalid(format!(
                "a mask's file ends in .npy or .png, and {} does not",
                path.as_ref().display()
            ))),
        }
    }

    /// Writes `mask` in small pieces, so `file` should be buffered.
    pub fn write(self, mask: &Mask, mut file: impl Write) -> std::io::Result<()> {
        match self {
            Self::Npy => npy::write(&mut file, mask),
            Self::Png => png::write(&mut file, mask, 8),
            Self::Png16 => png::write(&mut file, mask, 16),
        }
    }
}
