//! The answers that are pixels: dithered pictures and masks.

use std::path::Path;

use bluegibbs::io::{Bitmap, Buffer, Image};
use bluegibbs::{Error, Result, Stage};
use bluegibbs_options::{DitherOptions, Flags, MaskOptions};
use serde_json::{Value, json};

use crate::boundary::goes_on;
use crate::reply::Arrays;

/// The host hears of progress in steps of this size, and not for each row.
const TOLD_STEP: f64 = 0.02;

pub(crate) fn dither(
    flags: &[String],
    extensions: &[String],
    image: &Image,
    mask: Option<&Image>,
) -> Result<(Value, Arrays)> {
    let options = DitherOptions::from_flags(flags)?;
    let open = |extension| Ok(Bitmap::in_memory(&format!("out.{extension}"))?);
    let (outputs, buffers): (Vec<_>, Vec<_>) =
        extensions.iter().map(open).collect::<Result<_>>()?;
    let (dither, mut told) = (options.dither(mask)?, 0.0);
    let indices = dither.collect_while(image, outputs, |done| {
        let is_due = done >= told + TOLD_STEP || done == 1.0;
        told = if is_due { done } else { told };
        !is_due || goes_on(Stage::Reading, done)
    })?;
    let reply = json!({
        "size": dither.size_for(image),
        "palette": Vec::from_iter(dither.colors()?.iter().map(ToString::to_string)),
        "warnings": Vec::from_iter(options.stretch_warning(image)),
    });
    Ok((reply, [indices].into_iter().chain(buffers.into_iter().map(Buffer::into_bytes)).collect()))
}

pub(crate) fn mask(flags: &[String], extensions: &[String]) -> Result<(Value, Arrays)> {
    let options = MaskOptions::from_flags(flags)?;
    let format = |extension| options.format(Path::new(&format!("out.{extension}")));
    let formats = extensions.iter().map(format).collect::<Result<Vec<_>>>()?;
    let mask = options.make(&[], |done| goes_on(Stage::Ranking, done))?;
    let mut arrays: Arrays =
        vec![mask.ranks().iter().flat_map(|rank| rank.to_le_bytes()).collect()];
    for format in formats {
        let file = arrays.push_mut(Vec::new());
        format.write(&mask, file).map_err(|cause| Error::Sink(cause.into()))?;
    }
    Ok((json!({ "size": options.size }), arrays))
}
