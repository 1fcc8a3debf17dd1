//! An image that can be decoded any number of times.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use crate::decode::{self, Header, ImageFormat, Opened, PixelSample, Range, Raw};
use crate::error::{Fault, require};
use crate::store::Store;
use crate::{Error, Result};

/// An image whose header has been read. Its pixels are decoded by each pass that needs them.
pub struct Image {
    name: String,
    source: Store,
    format: ImageFormat,
    /// Set if `source` holds bare samples.
    raw: Option<Raw>,
    opened: Arc<Opened>,
}

impl Image {
    /// Opens a file, recognising the format by its content. A pipe is first read to its end.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let failed = |cause| Error::Read { name: name.clone(), cause };
        let file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if metadata.is_dir() {
            Err(failed(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder")))
        } else if metadata.is_file() {
            Self::from_store(Store::File { file, len: metadata.len() }, name)
        } else {
            Self::from_reader(file, name)
        }
    }

    /// Reads a stream to its end, into an unlinked scratch file if it is long. `name` stands for
    /// it in messages.
    pub fn from_reader(mut reader: impl Read, name: impl Into<String>) -> Result<Self> {
        const PIECE: u64 = 1 << 18;
        let name = name.into();
        let mut next_piece = || {
            let mut piece = Vec::new();
            let outcome = reader.by_ref().take(PIECE).read_to_end(&mut piece);
            outcome.map(|_| piece).map_err(|cause| Error::Read { name: name.clone(), cause })
        };
        let mut piece = next_piece()?;
        if (piece.len() as u64) < PIECE {
            return Self::from_store(Store::Memory(piece), name);
        }
        // An endless stream of something else must not fill the disk.
        ImageFormat::recognise(&piece).map_err(|fault| fault.reading(&name))?;
        let mut store = Store::scratch()?;
        while !piece.is_empty() {
            store.append(&piece)?;
            piece = next_piece()?;
        }
        Self::from_store(store, name)
    }

    /// Takes the bytes of a file, recognising the format by its content. `name` stands for it in
    /// messages.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, name: impl Into<String>) -> Result<Self> {
        Self::from_store(Store::Memory(bytes.into()), name.into())
    }

    /// Copies sRGB pixels, row by row from the top. With 1 to 4 `channels` they are grey, grey and
    /// alpha, RGB or RGBA, not premultiplied. It counts as a PNM image.
    ///
    /// ```
    /// let red_and_clear = [255u8, 0, 0, 255, 0, 0, 0, 0];
    /// assert_eq!(bluegibbs_io::Image::from_pixels(2, 1, 4, &red_and_clear)?.width(), 2);
    /// # Ok::<(), bluegibbs_io::Error>(())
    /// ```
    pub fn from_pixels<S: PixelSample>(
        width: u32,
        height: u32,
        channels: usize,
        samples: &[S],
    ) -> Result<Self> {
        require!((1..=4).contains(&channels), "a pixel has 1 to 4 channels, not {channels}");
        let expected = (u64::from(width) * u64::from(height)).saturating_mul(channels as u64);
        require!(
            !samples.is_empty() && samples.len() as u64 == expected,
            "{} values do not make an image of {width}x{height} pixels with {channels} each",
            samples.len()
        );
        let ((raw, source), name) = (Raw::store([width, height], channels, samples), "the image");
        let opened = Arc::new(raw.open(None).map_err(|fault| fault.reading(name))?);
        Ok(Self { name: name.into(), source, format: ImageFormat::Pnm, raw: Some(raw), opened })
    }

    /// Wraps row-major grey values, from 0 for black to 65535 for white. It counts as a PNM image.
    pub fn from_gray(width: u32, height: u32, pixels: Vec<u16>) -> Result<Self> {
        require!(
            !pixels.is_empty() && pixels.len() as u64 == u64::from(width) * u64::from(height),
            "{} values do not make an image of {width}x{height} pixels",
            pixels.len()
        );
        let mut bytes = format!("P5 {width} {height} 65535\n").into_bytes();
        bytes.extend(pixels.into_iter().flat_map(u16::to_be_bytes));
        Self::from_store(Store::Memory(bytes), "the image".to_owned())
    }

    fn from_store(source: Store, name: String) -> Result<Self> {
        let (format, opened) = decode::open(&source, None).map_err(|fault| fault.reading(&name))?;
        Ok(Self { name, source, format, raw: None, opened: Arc::new(opened) })
    }

    /// The width in pixels, once the image is turned upright.
    pub fn width(&self) -> u32 {
        self.opened.header.upright_size().0
    }

    /// The height in pixels, once the image is turned upright.
    pub fn height(&self) -> u32 {
        self.opened.header.upright_size().1
    }

    /// The format found in the file.
    pub fn format(&self) -> ImageFormat {
        self.format
    }

    /// Where the pixels of a GeoTIFF lie on its map.
    pub fn georeference(&self) -> Option<crate::Georeference> {
        (self.format == ImageFormat::Tiff).then(|| decode::georeference(&self.source))?
    }

    /// The SHA-256 of the file, in hexadecimal.
    pub fn content_hash(&self) -> Result<String> {
        let mut hasher = Sha256::new();
        let mut buffer = vec![0; 1 << 16];
        let mut cursor = self.source.cursor(0);
        loop {
            match cursor.read(&mut buffer).map_err(|error| Fault::Io(error).reading(&self.name))? {
                0 => return Ok(format!("{:x}", hasher.finalize())),
                count => hasher.update(&buffer[..count]),
            }
        }
    }

    /// The greatest sample, if they are floats of which 0 is black and 1 white.
    pub(crate) fn greatest_float(&self) -> Result<Option<f64>> {
        self.opened.greatest_float(&self.source).map_err(|fault| fault.reading(&self.name))
    }

    /// The pixels, with these sample values for black and white or else the file's own.
    pub(crate) fn pixels(&self, range: Option<Range>) -> Result<Pixels<'_>> {
        let opened = match range {
            None => Arc::clone(&self.opened),
            Some(_) => {
                let opened = match self.raw {
                    Some(raw) => raw.open(range),
                    None => decode::open(&self.source, range).map(|(_, opened)| opened),
                };
                Arc::new(opened.map_err(|fault| fault.reading(&self.name))?)
            }
        };
        Ok(Pixels { image: self, opened })
    }

    /// The mean of the first channel's tone, from 0 to 1, in each of `columns` × `rows` equal
    /// cells, row by row. Unlike a [`Raster`](crate::Raster), it is all in memory.
    pub fn mean_tones(&self, tone: &crate::Tone, columns: u32, rows: u32) -> Result<Vec<f32>> {
        let survey = crate::Survey::of(self, tone, 1)?;
        let raster = crate::Raster::build(self, tone, &survey, columns, rows, 1)?;
        let mut tones = vec![0; columns as usize * rows as usize];
        raster.read(0, 0, 0, columns, rows, &mut tones)?;
        let step = survey.peak() as f32 / f32::from(u16::MAX);
        Ok(tones.into_iter().map(|tone| step * f32::from(tone)).collect())
    }
}

/// One way to decode an image.
pub(crate) struct Pixels<'a> {
    image: &'a Image,
    opened: Arc<Opened>,
}

impl Pixels<'_> {
    pub(crate) fn header(&self) -> &Header {
        &self.opened.header
    }

    /// Hands every upright row to `visit`, from the top.
    pub(crate) fn decode(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let outcome = self.opened.upright_rows(&self.image.source, &mut |row| Ok(visit(row)?));
        outcome.map_err(|fault| fault.reading(&self.image.name))
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({}: {}x{} {})", self.name, self.width(), self.height(), self.format)
    }
}
