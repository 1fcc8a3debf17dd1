//! What JavaScript may ask, and the work that answers it.

use std::sync::mpsc;

use bluegibbs::io::{Buffer, Image, Output, OutputFormat, Style};
use bluegibbs::{Result, Run};
use bluegibbs_options::{Flags, SampleOptions, Spelling, StippleOptions};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::boundary::watched;
use crate::pixels;
use crate::planes::plane;
use crate::reply::Arrays;

/// What the tables of [`OutputFormat::Npy`] start with, whatever their size.
const NPY_HEADER_BYTES: usize = 128;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Request {
    Stipple {
        flags: Vec<String>,
        files: Vec<String>,
        picture: Picture,
    },
    Dither {
        flags: Vec<String>,
        files: Vec<String>,
        picture: Picture,
        mask: Option<Picture>,
    },
    Mask {
        flags: Vec<String>,
        files: Vec<String>,
    },
    Sample {
        flags: Vec<String>,
        files: Vec<String>,
    },
    /// Without an area, the flags are only checked.
    Plane {
        flags: Vec<String>,
        area: Option<[f64; 4]>,
    },
}

/// What an image's bytes are: RGBA if `pixels` has their width and height, and otherwise a file.
#[derive(Deserialize)]
pub(crate) struct Picture {
    name: String,
    pixels: Option<[u32; 2]>,
}

impl Picture {
    fn open(self, bytes: Vec<u8>) -> Result<Image> {
        Ok(match self.pixels {
            Some([width, height]) => Image::from_pixels(width, height, 4, &bytes)?,
            None => Image::from_bytes(bytes, self.name)?,
        })
    }
}

pub(crate) fn work(request: Request, [image, thresholds]: [Vec<u8>; 2]) -> Result<(Value, Arrays)> {
    match request {
        Request::Stipple { flags, files, picture } => {
            let options = StippleOptions::from_flags(flags)?;
            write(&options.style()?, &files, || {
                options.prepare(&picture.open(image)?, &watched(options.execution()))
            })
        }
        Request::Dither { flags, files, picture, mask } => {
            let mask = mask.map(|mask| mask.open(thresholds)).transpose()?;
            pixels::dither(&flags, &files, &picture.open(image)?, mask.as_ref())
        }
        Request::Mask { flags, files } => pixels::mask(&flags, &files),
        Request::Sample { flags, files } => {
            let options = SampleOptions::from_flags(flags)?;
            write(&options.style()?, &files, || options.prepare(&watched(options.execution())))
        }
        Request::Plane { flags, area } => {
            let plane = plane(flags)?;
            let query = |[x, y, width, height]: [f64; 4]| plane.points_in(x, y, width, height);
            let points = area.map(query).transpose()?.unwrap_or_default();
            let rows = points.iter().flat_map(|point| [point.x(), point.y(), point.class() as f64]);
            let reply = json!({ "count": points.len(), "hasClasses": true });
            Ok((reply, vec![rows.flat_map(f64::to_le_bytes).collect()]))
        }
    }
}

/// Opens the outputs before the run is prepared, so that their problems show at once.
fn write(
    style: &Style,
    extensions: &[String],
    prepare: impl FnOnce() -> Result<Run>,
) -> Result<(Value, Arrays)> {
    let (warn, warnings) = mpsc::channel();
    let open = |extension: &str| {
        let (output, buffer) =
            Output::in_memory(OutputFormat::of(format!("out.{extension}"))?, style)?;
        let warn = warn.clone();
        Ok((
            output
                .on_warning(move |warning| drop(warn.send(Spelling::JavaScript.respell(warning)))),
            buffer,
        ))
    };
    let extensions = ["npy"].into_iter().chain(extensions.iter().map(String::as_str));
    let (outputs, buffers): (Vec<_>, Vec<_>) = extensions.map(open).collect::<Result<_>>()?;
    let summary = prepare()?.write(outputs)?;
    let mut arrays: Arrays = buffers.into_iter().map(Buffer::into_bytes).collect();
    arrays[0].drain(..NPY_HEADER_BYTES);
    let reply = json!({
        "count": summary.points(),
        "hasClasses": summary.points_per_class().len() > 1,
        "size": json!(summary)["size"],
        "givenUp": summary.given_up(),
        "warnings": Vec::from_iter(warnings.try_iter()),
    });
    Ok((reply, arrays))
}
