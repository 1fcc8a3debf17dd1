//! What JavaScript may ask, and the work that answers it.

use std::sync::mpsc;

use bluegibbs::io::{Buffer, Image, Output, OutputFormat, Style};
use bluegibbs::{Error, Result, Run};
use bluegibbs_options::{Flags, SampleOptions, StippleOptions};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::boundary::watched;
use crate::planes::plane;

/// What the tables of [`OutputFormat::Npy`] start with, whatever their size.
const NPY_HEADER_BYTES: usize = 128;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Request {
    /// The image is RGBA if `pixels` has its width and height, and otherwise a file.
    Stipple {
        flags: Vec<String>,
        files: Vec<String>,
        name: String,
        pixels: Option<[u32; 2]>,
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

/// The points as rows of `f64`, and then each file that was asked for.
type Arrays = Vec<Vec<u8>>;

/// The reply in JSON, followed by its arrays.
pub(crate) fn answer(request: &[u8], image: Vec<u8>) -> Vec<Vec<u8>> {
    let request =
        serde_json::from_slice(request).map_err(|error| Error::Invalid(error.to_string()));
    let outcome = request.and_then(|request| work(request, image));
    let (reply, mut parts) = outcome.unwrap_or_else(|error| {
        let kind = match error {
            Error::Invalid(_) => "options",
            Error::Cancelled => "cancelled",
            Error::Io(_) => "file",
            _ => "failed",
        };
        (json!({ "error": { "kind": kind, "message": error.to_string() } }), Vec::new())
    });
    parts.insert(0, reply.to_string().into());
    parts
}

fn work(request: Request, bytes: Vec<u8>) -> Result<(Value, Arrays)> {
    match request {
        Request::Stipple { flags, files, name, pixels } => {
            let options = StippleOptions::from_flags(flags)?;
            write(&options.style()?, &files, || {
                let image = match pixels {
                    Some([width, height]) => Image::from_pixels(width, height, 4, &bytes)?,
                    None => Image::from_bytes(bytes, name)?,
                };
                options.prepare(&image, &watched(options.execution()))
            })
        }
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
        Ok((output.on_warning(move |warning| drop(warn.send(warning.to_owned()))), buffer))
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
