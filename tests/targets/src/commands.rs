//! Command lines, run in memory.

use bluegibbs::Result;
use bluegibbs::io::{Buffer, Image, Output, OutputFormat};
use bluegibbs_options::{Flags, SampleOptions, StippleOptions};

fn picture(name: &str) -> Result<Image> {
    let bytes: &[u8] = match name {
        "colour.jpg" => include_bytes!("../../samples/v1/released/colour.jpg"),
        "pale.png" => include_bytes!("../../samples/v1/released/pale.png"),
        "scene.png" => include_bytes!("../../samples/v1/released/scene.png"),
        _ => panic!("{name} is not built in"),
    };
    Ok(Image::from_bytes(bytes, name)?)
}

/// The CRC-32 of the file that `bluegibbs LINE` writes for each of `extensions`.
pub(crate) fn checksums(line: &str, extensions: &[&str]) -> Result<String> {
    let words: Vec<&str> = line.split_whitespace().collect();
    let (run, style) = if let ["stipple", name, flags @ ..] = &words[..] {
        let options = StippleOptions::from_flags(flags)?;
        (options.prepare(&picture(name)?, &options.execution())?, options.style()?)
    } else {
        let options = SampleOptions::from_flags(&words[1..])?;
        (options.prepare(&options.execution())?, options.style()?)
    };
    let open =
        |extension| Ok(Output::in_memory(OutputFormat::of(format!("out.{extension}"))?, &style)?);
    let (outputs, buffers): (Vec<_>, Vec<_>) =
        extensions.iter().map(open).collect::<Result<_>>()?;
    run.write(outputs)?;
    let checksum = |buffer: Buffer| format!("{:08x}", crc32fast::hash(&buffer.into_bytes()));
    Ok(Vec::from_iter(buffers.into_iter().map(checksum)).join(" "))
}
