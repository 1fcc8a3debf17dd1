//! Images in, points and pictures out, in memory that does not grow with either.
//!
//! An [`Image`] is read in two streaming passes. A [`Survey`] adds up its [`Tone`], from which the
//! caller chooses a lattice; a [`Raster`] then holds the tone at every site of that lattice.
//! [`Dot`]s go to an [`Output`], which replaces its file only once it is complete.
//!
//! ```
//! use bluegibbs_io::{Canvas, Dot, Image, Output, Raster, Style, Survey, Tone};
//!
//! // A black pixel beside a white one. `Image::open` reads a file.
//! let image = Image::from_gray(2, 1, vec![0, 65535])?;
//! let tone = Tone::new();
//! let survey = Survey::of(&image, &tone, 1)?;
//! assert_eq!(survey.total(0), 1.0);
//!
//! let raster = Raster::build(&image, &tone, &survey, 3, 1, 1)?;
//! let mut sites = [0; 3];
//! raster.read(0, 0, 0, 3, 1, &mut sites)?;
//! assert_eq!(sites, [65535, 32768, 0]);
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("dots.csv");
//! let mut writer = Output::create(&path, &Style::new())?.begin(&Canvas::new(0.0, 0.0, 2.0, 1.0))?;
//! writer.write(&[Dot::new(0.5, 0.25)])?;
//! writer.finish()?.commit()?;
//! assert_eq!(std::fs::read_to_string(path)?, "x,y\n0.5,0.25\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
mod color;
mod crop;
mod decode;
mod dither;
mod error;
mod faint;
mod fixed;
mod image;
mod output;
mod overlap;
mod pass;
mod raster;
mod spool;
mod store;
mod survey;
mod tone;

pub use atomic::{AtomicFile, refuse_overwriting, remove_temporary_files};
pub use color::{Color, Inks};
#[doc(hidden)]
pub use crop::Crop;
pub use decode::{ImageFormat, PixelSample};
pub use dither::Dither;
pub use error::{Error, Result};
pub use image::Image;
#[doc(hidden)]
pub use output::Bitmap;
pub use output::{Backdrop, Georeference, Label, geojson_head};
pub use output::{
    Buffer, Canvas, Dot, Finished, Length, Output, OutputFormat, Page, Style, Writer,
};
pub use overlap::Overlap;
pub use raster::{Raster, Surroundings};
pub use survey::Survey;
pub use tone::Tone;
