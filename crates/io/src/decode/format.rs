//! Recognises a file by its first bytes.

use std::fmt;

use super::Result;
use crate::error::Fault;

/// The image formats that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ImageFormat {
    /// PNG of any colour type and depth.
    Png,
    /// Baseline or progressive JPEG.
    Jpeg,
    /// TIFF or BigTIFF.
    Tiff,
    /// Lossy or lossless WebP.
    WebP,
    /// Windows or OS/2 bitmap.
    Bmp,
    /// GIF.
    Gif,
    /// PBM, PGM, PPM or PAM.
    Pnm,
    /// A two-dimensional NumPy array of densities.
    Npy,
}

/// Formats that get named in the refusal: a position, the bytes there, and the name.
const FOREIGN: [(usize, &[u8], &str); 25] = [
    (4, b"ftypavi", "AVIF"),
    (4, b"ftyphe", "HEIC"),
    (4, b"ftypmif", "HEIF (HEIC or AVIF)"),
    (4, b"ftypmsf", "HEIF (HEIC or AVIF)"),
    (4, b"ftypcrx", "Canon raw (CR3)"),
    (4, b"ftyp", "MP4 or QuickTime video"),
    (0, b"\xff\x0a", "JPEG XL"),
    (4, b"JXL ", "JPEG XL"),
    (4, b"jP  ", "JPEG 2000"),
    (0, b"\xff\x4f\xff\x51", "JPEG 2000"),
    (0, b"II\xbc", "JPEG XR"),
    (0, b"II*\0\x10\0\0\0CR", "Canon raw (CR2)"),
    (0, b"FUJIFILM", "Fujifilm raw (RAF)"),
    (0, b"8BPS", "Photoshop (PSD)"),
    (0, b"gimp xcf", "GIMP (XCF)"),
    (0, b"%PDF", "PDF"),
    (0, b"%!PS", "PostScript"),
    (0, b"v/1\x01", "OpenEXR"),
    (0, b"#?RADIANCE", "Radiance HDR"),
    (0, b"qoif", "QOI"),
    (0, b"DDS ", "DDS"),
    (0, b"SIMPLE  =", "FITS"),
    (0, b"\0\0\x01\0", "Windows icon (ICO)"),
    (0, b"PK\x03\x04", "ZIP (or .npz)"),
    (0, b"\x1f\x8b", "gzip"),
];

impl ImageFormat {
    pub(crate) fn recognise(head: &[u8]) -> Result<Self> {
        let has =
            |at: usize, bytes: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(bytes));
        if let Some((_, _, name)) = FOREIGN.iter().find(|(at, bytes, _)| has(*at, bytes)) {
            return Err(Fault::unsupported(format_args!("the {name} format")));
        }
        match head {
            [0x89, b'P', b'N', b'G', ..] => Ok(Self::Png),
            [0xff, 0xd8, 0xff, ..] => Ok(Self::Jpeg),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Ok(Self::Tiff),
            [b'B', b'M', ..] => Ok(Self::Bmp),
            [b'P', b'1'..=b'7', b' ' | b'\t' | b'\r' | b'\n' | b'#', ..] => Ok(Self::Pnm),
            _ if has(0, b"RIFF") && has(8, b"WEBP") => Ok(Self::WebP),
            _ if has(0, b"GIF8") => Ok(Self::Gif),
            _ if has(0, b"\x93NUMPY") => Ok(Self::Npy),
            _ if (0..head.len().min(512)).any(|at| has(at, b"<svg")) => {
                Err(Fault::unsupported("the SVG format"))
            }
            [] => Err(Fault::Unsupported("it is empty".to_owned())),
            _ => Err(Fault::Unsupported(
                "it is not a PNG, JPEG, TIFF, WebP, BMP, GIF, PNM or .npy image".to_owned(),
            )),
        }
    }
}

impl fmt::Display for ImageFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Tiff => "TIFF",
            Self::WebP => "WebP",
            Self::Bmp => "BMP",
            Self::Gif => "GIF",
            Self::Pnm => "PNM",
            Self::Npy => "NumPy",
        })
    }
}
