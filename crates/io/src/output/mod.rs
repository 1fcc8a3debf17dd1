//! Points and pictures out. An [`Output`] becomes a [`Writer`], then [`Finished`], then a file.

mod backdrop;
mod bitmap;
mod buffer;
mod canvas;
mod decimal;
mod dxf;
mod geojson;
mod layers;
mod line;
mod page;
mod paint;
mod pbm;
mod pdf;
mod png;
mod png_rows;
mod points;
mod rows;
mod scene;
mod split;
mod style;
mod svg;
mod tour;
mod watch;
mod wrap;

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::atomic::is_stream;
use crate::error::{Fault, require};
use crate::{AtomicFile, Error};
pub use backdrop::{Backdrop, Label};
pub use bitmap::Bitmap;
pub(crate) use bitmap::BitmapWriter;
pub use buffer::Buffer;
pub(crate) use canvas::MOST_CLASSES;
pub use canvas::{Canvas, Dot};
pub use geojson::{Georeference, geojson_head};
use layers::Layers;
pub use page::{Length, Page};
use points::Columns;
use scene::Scene;
pub(crate) use split::path_of_class;
pub use style::Style;
use watch::{Listener, Mark, Watch};

type Result<T> = std::result::Result<T, Fault>;
type Stream = Box<dyn Write + Send>;

/// A file, or memory that stands for one.
trait Handle: Write + Seek + Send {}

impl<T: Write + Seek + Send> Handle for T {}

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
    /// `.dxf`: circles or a polyline, on a layer for each class.
    Dxf,
    /// `.geojson`: a point for each dot, on a canvas with a [`Georeference`].
    GeoJson,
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
            "dxf" => Self::Dxf,
            "geojson" => Self::GeoJson,
            "" if path == Path::new("-") || is_stream(path) => Self::Csv,
            _ => {
                let problem = if path.is_dir() { "is a folder" } else { "names no known format" };
                return Err(Error::Invalid(format!(
                    "{} {problem}; give a file name that ends in .csv, .npy, .json, .geojson, .svg, .pdf, .dxf, .png or .pbm",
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
    /// Set if each class gets a file.
    pattern: Option<PathBuf>,
    /// None stands for `memory`, or else for standard output.
    files: Vec<AtomicFile>,
    memory: Option<buffer::Shared>,
    listener: Option<Listener>,
}

impl Output {
    /// Chooses the format by [`OutputFormat::of`], and opens the temporary file at once, so that
    /// problems show before any long work. `-` is standard output. With `{class}` in the path each
    /// class gets a file, with its number from 0 in that place.
    pub fn create(path: impl AsRef<Path>, style: &Style) -> crate::Result<Self> {
        let path = path.as_ref();
        style.validate()?;
        let format = OutputFormat::of(path)?;
        let first = path_of_class(path, 0);
        let (name, files) = if path == Path::new("-") {
            ("standard output".to_owned(), Vec::new())
        } else {
            (
                path.display().to_string(),
                vec![AtomicFile::create(first.as_deref().unwrap_or(path))?],
            )
        };
        let pattern = first.map(|_| path.to_owned());
        let style = style.clone();
        let output = Self { name, format, style, pattern, files, memory: None, listener: None };
        require!(
            format != OutputFormat::Npy || output.can_restart(),
            "{} is a stream, and a .npy needs a file: it starts with the count",
            output.name
        );
        Ok(output)
    }

    /// An output that touches no file, and the buffer that gets its bytes.
    pub fn in_memory(format: OutputFormat, style: &Style) -> crate::Result<(Self, Buffer)> {
        style.validate()?;
        let shared = buffer::Shared::default();
        let output = Self {
            name: "the output".to_owned(),
            format,
            style: style.clone(),
            pattern: None,
            files: Vec::new(),
            memory: Some(shared.clone()),
            listener: None,
        };
        Ok((output, Buffer(shared)))
    }

    /// Has `listener` told, when the output is finished, of what may surprise its user: that there
    /// is no dot and why, that an ink has none, that a plotter would join touches of its pen, or that
    /// the holes of a DXF overlap or cross its edge.
    #[must_use]
    pub fn on_warning(self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Listener(Arc::new(listener))), ..self }
    }

    /// Whether the dots' [`tone`](Dot::tone) can show in the output.
    pub fn shows_tone(&self) -> bool {
        match self.format {
            OutputFormat::Csv | OutputFormat::Npy | OutputFormat::Json => self.style.millimetres,
            OutputFormat::Pbm | OutputFormat::GeoJson => false,
            _ => !self.style.line,
        }
    }

    /// The format that will be written.
    pub fn format(&self) -> OutputFormat {
        self.format
    }

    /// Whether [`Writer::restart`] can work. A pipe or standard output cannot take anything back.
    pub fn can_restart(&self) -> bool {
        self.memory.is_some()
            || (!self.files.is_empty() && self.files.iter().all(AtomicFile::can_rewind))
    }

    /// Starts writing. This refuses a picture that would be absurdly large.
    pub fn begin(mut self, canvas: &Canvas) -> crate::Result<Writer> {
        canvas.validate()?;
        for path in
            (1..canvas.classes).map_while(|class| path_of_class(self.pattern.as_ref()?, class))
        {
            self.files.push(AtomicFile::create(path)?);
        }
        let encoder = self.encoder(canvas).map_err(|fault| fault.writing(&self.name))?;
        Ok(Writer { encoder: Some(encoder), canvas: canvas.clone(), output: self, unsaved: 0 })
    }

    fn encoder(&self, canvas: &Canvas) -> Result<Box<dyn Encoder>> {
        use OutputFormat::{Dxf, Pbm, Pdf, Png, Svg};
        let (style, scene) = (&self.style, Scene::new(canvas, &self.style));
        let mut encoder = if self.pattern.is_some() {
            let of_class = |(class, file)| {
                let mut scene = scene.clone();
                scene.only_class = Some(class);
                self.file_encoder(Some(file), canvas, scene)
            };
            Box::new(split::Split(
                self.files.iter().enumerate().map(of_class).collect::<Result<_>>()?,
            ))
        } else {
            self.file_encoder(self.files.first(), canvas, scene.clone())?
        };
        let is_ordered = match self.format {
            Pbm => false,
            Png => style.line,
            _ => style.line || style.path_order,
        };
        if is_ordered {
            encoder = Box::new(tour::Tour::new(encoder, canvas, style.line));
        }
        let is_picture = matches!(self.format, Png | Svg | Pdf);
        if is_picture && !style.line && canvas.wraps.contains(&true) {
            encoder =
                Box::new(wrap::Wrap::new(encoder, canvas, scene.clone(), self.format == Png)?);
        }
        let Some(listener) = self.listener.clone() else { return Ok(encoder) };
        let mark = match self.format {
            _ if style.line => None,
            Svg if style.pen_width.is_some() => Some(Mark::Touch),
            Dxf => Some(Mark::Hole),
            _ => None,
        };
        Ok(Box::new(Watch::new(encoder, listener, canvas, scene, mark)))
    }

    fn file_encoder(
        &self,
        file: Option<&AtomicFile>,
        canvas: &Canvas,
        scene: Scene,
    ) -> Result<Box<dyn Encoder>> {
        let style = &self.style;
        let columns = Columns::new(canvas, style.millimetres.then(|| scene.clone()));
        let out: Box<dyn Handle> = match (file, &self.memory) {
            (Some(file), _) => Box::new(file.handle()?),
            (None, Some(memory)) => Box::new(memory.clone()),
            (None, None) => {
                return Ok(Box::new(points::Text::csv(Box::new(io::stdout()), columns)));
            }
        };
        Ok(match self.format {
            OutputFormat::Csv => Box::new(points::Text::csv(out, columns)),
            OutputFormat::Json => Box::new(points::Text::json(out, columns, canvas)),
            OutputFormat::GeoJson => Box::new(geojson::GeoJson::new(out, canvas)?),
            OutputFormat::Npy => Box::new(points::Npy::new(out, columns)),
            OutputFormat::Png => Box::new(png::Png::new(out, scene, style)?),
            OutputFormat::Pbm => Box::new(pbm::Pbm::new(out, canvas)?),
            OutputFormat::Svg => Box::new(Layers::new(svg::Svg::new(out, scene, style, canvas)?)?),
            OutputFormat::Pdf => Box::new(Layers::new(pdf::Pdf::new(out, scene, style)?)?),
            OutputFormat::Dxf => Box::new(Layers::new(dxf::Dxf::new(out, scene, style)?)?),
        })
    }
}

/// Takes the dots of one output. The bytes do not depend on how the dots are batched, or on when
/// [`advance`](Self::advance) is called.
pub struct Writer {
    /// `None` after a failure, so that a file with a gap in it cannot be finished.
    encoder: Option<Box<dyn Encoder>>,
    canvas: Canvas,
    output: Output,
    /// The dots since the files were last sent on their way to the disk.
    unsaved: usize,
}

/// A few megabytes of any format.
const MOST_UNSAVED: usize = 1 << 18;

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
        self.unsaved += dots.len();
        if self.unsaved > MOST_UNSAVED {
            self.unsaved = 0;
            let begun = self.output.files.iter_mut().try_for_each(AtomicFile::begin_sync);
            self.encode(|_| Ok(begun?))?;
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
        drop(output.memory.as_ref().map(buffer::Shared::take));
        let rewound = output.files.iter_mut().try_for_each(AtomicFile::rewind).map_err(Fault::Io);
        let encoder = rewound.and_then(|()| output.encoder(&self.canvas));
        self.encoder = Some(encoder.map_err(|fault| fault.writing(&output.name))?);
        Ok(())
    }

    /// Completes the temporary file and puts it on disk. The destination is not touched yet.
    pub fn finish(mut self) -> crate::Result<Finished> {
        let encoder = self.take_encoder()?;
        let Output { name, mut files, .. } = self.output;
        let outcome =
            encoder.finish().and_then(|()| Ok(files.iter_mut().try_for_each(AtomicFile::sync)?));
        outcome.map_err(|fault| fault.writing(&name))?;
        Ok(Finished(files))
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
pub struct Finished(Vec<AtomicFile>);

impl Finished {
    /// Renames the temporary file to its destination.
    pub fn commit(self) -> crate::Result<()> {
        self.0.into_iter().try_for_each(AtomicFile::commit)
    }
}
