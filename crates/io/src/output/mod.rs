//! Points and pictures out. An [`Output`] becomes a [`Writer`], then [`Finished`], then a file.

mod canvas;
mod decimal;
mod layers;
mod page;
mod paint;
mod pbm;
mod pdf;
mod png;
mod points;
mod rows;
mod scene;
mod style;
mod svg;
mod tour;

use std::io::{self, Write};
use std::path::Path;

use crate::atomic::is_stream;
use crate::error::{Fault, require};
use crate::{AtomicFile, Error};
pub use canvas::{Canvas, Dot};
use layers::Layers;
pub use page::{Length, Page};
use scene::Scene;
pub use style::Style;

type Result<T> = std::result::Result<T, Fault>;
type Stream = Box<dyn Write + Send>;

/// Encoders write in pieces of about this size.
const BUFFER_BYTES: usize = 1 << 16;

/// One output format. Its bytes depend on the dots alone, not on the calls that brought them.
trait Encoder: Send {
    fn write(&mut self, dots: &[Dot]) -> Result<()>;

    fn advance(&mut self, _y: f64) -> Result<()> {
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()>;
}

/// The formats that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OutputFormat {
    /// `.csv`: a header, and a row for each dot.
    Csv,
    /// `.npy`: a NumPy array of `f64`, with a row for each dot.
    Npy,
    /// `.json`: the canvas and an array of points.
    Json,
    /// `.svg`: a layer for each class.
    Svg,
    /// `.pdf`: one page.
    Pdf,
    /// `.png`: an antialiased picture.
    Png,
    /// `.pbm`: one bit for each site of the lattice.
    Pbm,
}

impl OutputFormat {
    /// The format that the extension names. `-`, and a device or pipe without one, take CSV.
    pub fn of(path: impl AsRef<Path>) -> crate::Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        Ok(match extension.as_str() {
            "csv" => Self::Csv,
            "npy" => Self::Npy,
            "json" => Self::Json,
            "svg" => Self::Svg,
            "pdf" => Self::Pdf,
            "png" => Self::Png,
            "pbm" => Self::Pbm,
            "" if path == Path::new("-") || is_stream(path) => Self::Csv,
            _ => {
                let problem = if path.is_dir() { "is a folder" } else { "names no known format" };
                return Err(Error::Invalid(format!(
                    "{} {problem}; give a file name that ends in .csv, .npy, .json, .svg, .pdf, .png or .pbm",
                    path.display()
                )));
            }
        })
    }
}

/// A destination that is open, and waits to be told about its canvas.
///
/// Until [`Finished::commit`], everything goes to a temporary file that dropping removes.
#[derive(Debug)]
pub struct Output {
    name: String,
    format: OutputFormat,
    style: Style,
    /// `None` stands for standard output.
    file: Option<AtomicFile>,
}

impl Output {
    /// Chooses the format by [`OutputFormat::of`], and opens the temporary file at once, so that
    /// problems show before any long work. `-` is standard output.
    pub fn create(path: impl AsRef<Path>, style: &Style) -> crate::Result<Self> {
        let path = path.as_ref();
        style.validate()?;
        let format = OutputFormat::of(path)?;
        let file = (path != Path::new("-")).then(|| AtomicFile::create(path)).transpose()?;
        let name =
            if file.is_some() { path.display().to_string() } else { "standard output".to_owned() };
        let output = Self { name, format, style: style.clone(), file };
        require!(
            format != OutputFormat::Npy || output.can_restart(),
            "{} is a stream, and a .npy needs a file: it starts with the count",
            output.name
        );
        Ok(output)
    }

    /// The format that will be written.
    pub fn format(&self) -> OutputFormat {
        self.format
    }

    /// Whether [`Writer::restart`] can work. A pipe or standard output cannot take anything back.
    pub fn can_restart(&self) -> bool {
        self.file.as_ref().is_some_and(AtomicFile::can_rewind)
    }

    /// Starts writing. This refuses a picture that would be absurdly large.
    pub fn begin(self, canvas: &Canvas) -> crate::Result<Writer> {
        canvas.validate()?;
        let encoder = self.encoder(canvas).map_err(|fault| fault.writing(&self.name))?;
        Ok(Writer { encoder: Some(encoder), canvas: canvas.clone(), output: self })
    }

    fn encoder(&self, canvas: &Canvas) -> Result<Box<dyn Encoder>> {
        let style = &self.style;
        let encoder: Box<dyn Encoder> = if let Some(file) = &self.file {
            let file = file.handle()?;
            let scene = Scene::new(canvas, style);
            match self.format {
                OutputFormat::Png => {
                    return Ok(Box::new(png::Png::new(Box::new(file), scene, style)?));
                }
                OutputFormat::Pbm => return Ok(Box::new(pbm::Pbm::new(Box::new(file), canvas)?)),
                OutputFormat::Csv => Box::new(points::Text::csv(Box::new(file), canvas)),
                OutputFormat::Json => Box::new(points::Text::json(Box::new(file), canvas)),
                OutputFormat::Npy => Box::new(points::Npy::new(file, canvas)),
                OutputFormat::Svg => Box::new(Layers::new(
                    svg::Svg::new(Box::new(file), scene, style)?,
                    canvas.classes,
                )),
                OutputFormat::Pdf => Box::new(Layers::new(
                    pdf::Pdf::new(Box::new(file), scene, style)?,
                    canvas.classes,
                )),
            }
        } else {
            Box::new(points::Text::csv(Box::new(io::stdout()), canvas))
        };
        Ok(if style.path_order { Box::new(tour::Tour::new(encoder, canvas)) } else { encoder })
    }
}

/// Takes the dots of one output. The bytes do not depend on how the dots are batched, or on when
/// [`advance`](Self::advance) is called.
pub struct Writer {
    /// `None` after a failure, so that a file with a gap in it cannot be finished.
    encoder: Option<Box<dyn Encoder>>,
    canvas: Canvas,
    output: Output,
}

impl Writer {
    /// Adds dots.
    pub fn write(&mut self, dots: &[Dot]) -> crate::Result<()> {
        let classes = self.canvas.classes;
        for dot in dots {
            dot.validate()?;
            require!(
                usize::from(dot.class) < classes,
                "there is no class {} among {classes}",
                dot.class
            );
        }
        self.encode(|encoder| encoder.write(dots))
    }

    /// Promises that no later dot has a smaller `y`. A PNG or mask holds its dots until then.
    pub fn advance(&mut self, y: f64) -> crate::Result<()> {
        self.encode(|encoder| encoder.advance(y))
    }

    /// Whether [`restart`](Self::restart) can work.
    pub fn can_restart(&self) -> bool {
        self.output.can_restart()
    }

    /// Throws away what was written, and starts again.
    pub fn restart(&mut self) -> crate::Result<()> {
        require!(
            self.can_restart(),
            "cannot take back what went to {}; write to a file",
            self.output.name
        );
        self.encoder = None;
        let output = &mut self.output;
        let rewound = output.file.iter_mut().try_for_each(AtomicFile::rewind).map_err(Fault::Io);
        let encoder = rewound.and_then(|()| output.encoder(&self.canvas));
        self.encoder = Some(encoder.map_err(|fault| fault.writing(&output.name))?);
        Ok(())
    }

    /// Completes the temporary file and puts it on disk. The destination is not touched yet.
    pub fn finish(mut self) -> crate::Result<Finished> {
        let encoder = self.take_encoder()?;
        let Output { name, mut file, .. } = self.output;
        let outcome =
            encoder.finish().and_then(|()| Ok(file.iter_mut().try_for_each(AtomicFile::sync)?));
        outcome.map_err(|fault| fault.writing(&name))?;
        Ok(Finished(file))
    }

    fn take_encoder(&mut self) -> crate::Result<Box<dyn Encoder>> {
        let failed = || Error::Invalid(format!("an earlier write to {} failed", self.output.name));
        self.encoder.take().ok_or_else(failed)
    }

    fn encode(&mut self, step: impl FnOnce(&mut dyn Encoder) -> Result<()>) -> crate::Result<()> {
        let mut encoder = self.take_encoder()?;
        step(encoder.as_mut()).map_err(|fault| fault.writing(&self.output.name))?;
        self.encoder = Some(encoder);
        Ok(())
    }
}

impl std::fmt::Debug for Writer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Writer").field("output", &self.output).finish_non_exhaustive()
    }
}

/// A complete output that has not yet replaced its destination.
#[derive(Debug)]
#[must_use = "the output is thrown away unless it is committed"]
pub struct Finished(Option<AtomicFile>);

impl Finished {
    /// Renames the temporary file to its destination.
    pub fn commit(self) -> crate::Result<()> {
        self.0.map_or(Ok(()), AtomicFile::commit)
    }
}
