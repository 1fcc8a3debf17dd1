//! Where the points go.

use std::collections::HashMap;
use std::path::Path;
use std::sync::mpsc;

use bluegibbs_io::{AtomicFile, Canvas, Dot, Finished, Length, Output, OutputFormat, Page, Style};
use bluegibbs_outlines::Drawing;
use bluegibbs_polygons::{Xy, bounds_of};

use crate::filled::Sheet;
use crate::map::Layer;
use crate::outline::Source;
use crate::table::Table;
use crate::{Filled, Outline, Result, picture, require};

/// The style, as it suits an outline.
#[derive(Clone, Debug)]
pub(crate) struct Look {
    style: Style,
    /// Pixels for each unit, if vector files need them to line up with the drawing.
    zoom: Option<f64>,
    is_map: bool,
}

impl Look {
    pub(crate) fn plain(style: &Style) -> Self {
        Self { style: style.clone(), zoom: None, is_map: false }
    }

    pub(crate) fn of_map(style: &Style) -> Self {
        Self { is_map: true, ..Self::plain(style) }
    }

    pub(crate) fn of_drawing(drawing: &Drawing, style: &Style) -> Self {
        let page = |[width, height]: Xy| {
            Page::new(Length::from_mm(width).ok()?, Length::from_mm(height).ok()?).ok()
        };
        match drawing.millimetres.and_then(page) {
            _ if style.sets_size() => Self::plain(style),
            Some(page) => Self::plain(
                &style.clone().page(page).margin(Length::from_mm(0.0).expect("0 is a length")),
            ),
            None => Self { zoom: Some(drawing.zoom), ..Self::plain(style) },
        }
    }

    /// The millimetres in a unit of a canvas of this size, if there is a page.
    pub(crate) fn unit(&self, [width, height]: Xy) -> Option<f64> {
        Some(self.style.in_units(Length::from_mm(1.0).ok()?, width, height)?.recip())
    }

    /// The table that a map's points make in this format, if any, and the style.
    fn for_format(&self, format: OutputFormat) -> Result<(Option<Table>, Style)> {
        require!(
            self.is_map || format != OutputFormat::GeoJson,
            "GeoJSON needs map coordinates, and a drawing has none"
        );
        require!(
            !(self.is_map && is_table(format) && self.style.has_millimetres()),
            "the tables of a map are in its own coordinates, not in millimetres"
        );
        let table = [(OutputFormat::Csv, Table::Csv), (OutputFormat::GeoJson, Table::GeoJson)];
        let table =
            table.into_iter().find(|table| self.is_map && table.0 == format).map(|table| table.1);
        let zoom = self.zoom.filter(|_| matches!(format, OutputFormat::Svg | OutputFormat::Pdf));
        Ok((table, zoom.map_or_else(|| self.style.clone(), |zoom| self.style.clone().scale(zoom))))
    }
}

fn is_table(format: OutputFormat) -> bool {
    matches!(
        format,
        OutputFormat::Csv | OutputFormat::GeoJson | OutputFormat::Json | OutputFormat::Npy
    )
}

impl Outline {
    pub(crate) fn look(&self, style: &Style) -> Look {
        match &self.source {
            Source::Drawing(drawing) => Look::of_drawing(drawing, style),
            Source::Map(_) => Look::of_map(style),
            Source::Rectangle { .. } => Look::plain(style),
        }
    }
}

/// A file that is open.
pub(crate) enum Destination {
    Output(Box<Output>),
    /// Without a file it goes to standard output.
    Table(Table, String, Option<AtomicFile>),
}

impl Destination {
    pub(crate) fn create(path: &Path, look: &Look) -> Result<Self> {
        let (table, style) = look.for_format(OutputFormat::of(path)?)?;
        let Some(table) = table else {
            return Ok(Self::Output(Box::new(Output::create(path, &style)?)));
        };
        let name = path.display().to_string();
        style.validate()?;
        require!(
            !name.contains("{class}"),
            "a map's CSV and GeoJSON hold all classes, so {name} cannot have {{class}}"
        );
        Ok(match &*name {
            "-" => Self::Table(table, "standard output".into(), None),
            _ => Self::Table(table, name, Some(AtomicFile::create(path)?)),
        })
    }
}

impl Filled {
    /// The file with this extension, such as `svg` or `geojson`, in memory.
    ///
    /// # Errors
    /// The format is not known, or does not suit the outline or the style.
    pub fn to_bytes(&self, extension: &str) -> Result<Vec<u8>> {
        let format = OutputFormat::of(format!("points.{extension}"))?;
        let (table, style) = self.look.for_format(format)?;
        if let (Some(table), Sheet::Map(layer)) = (table, &self.sheet) {
            let mut bytes = Vec::new();
            self.tabulate(table, layer, "the table", &mut bytes)?;
            return Ok(bytes);
        }
        let (output, buffer) = Output::in_memory(format, &style)?;
        self.draw(output)?.commit()?;
        Ok(buffer.into_bytes())
    }

    /// The feature of each row of a table, where the style may have changed the order.
    ///
    /// # Errors
    /// The style does not suit a table.
    pub fn written_features(&self) -> Result<Vec<u32>> {
        Ok(self.order()?.into_iter().map(|point| self.points.parts[point]).collect())
    }

    /// Adds what the outputs warn of to the report. Nothing is replaced unless `goes_on` agrees.
    pub(crate) fn write(
        &mut self,
        destinations: Vec<Destination>,
        goes_on: impl Fn() -> bool,
    ) -> Result<()> {
        let ((sender, warnings), mut drawn, mut tables) = (mpsc::channel(), Vec::new(), Vec::new());
        for destination in destinations {
            match (destination, &self.sheet) {
                (Destination::Output(output), _) => {
                    let sender = sender.clone();
                    drawn.push(self.draw(
                        output.on_warning(move |warning| drop(sender.send(warning.to_owned()))),
                    )?);
                }
                (Destination::Table(table, name, Some(mut file)), Sheet::Map(layer)) => {
                    self.tabulate(table, layer, &name, &mut file)?;
                    tables.push(file);
                }
                (Destination::Table(table, name, None), Sheet::Map(layer)) => {
                    self.tabulate(table, layer, &name, std::io::stdout().lock())?;
                }
                (Destination::Table(..), Sheet::Plain { .. }) => {
                    unreachable!("only maps have such tables")
                }
            }
            if !goes_on() {
                return Err(bluegibbs_scatter::Error::Cancelled.into());
            }
        }
        tables.into_iter().try_for_each(AtomicFile::commit)?;
        drawn.into_iter().try_for_each(Finished::commit)?;
        for warning in warnings.try_iter() {
            if !self.report.warnings.contains(&warning) {
                self.report.warnings.push(warning);
            }
        }
        Ok(())
    }

    fn draw(&self, output: Output) -> Result<Finished> {
        let (count, positions) = (self.report.points.max(1) as f64, &self.points.positions);
        let exact = |canvas: Canvas| canvas.decimals(self.points.decimals).exact(true);
        match &self.sheet {
            &Sheet::Plain { origin: [x, y], size: [width, height], wraps: [across, down] } => {
                let spacings = [
                    self.report.area.map(|area| (area / count).sqrt()),
                    self.report.length.map(|length| length / count),
                ];
                let spacing = spacings.into_iter().flatten().fold(0.0, f64::max);
                let canvas =
                    Canvas::new(x, y, width, height).wrap(across, down).dot_radius(spacing / 4.0);
                self.send(output, exact(canvas), positions)
            }
            Sheet::Map(_) if is_table(output.format()) => {
                let [low, high] =
                    if positions.is_empty() { [[0.0; 2]; 2] } else { bounds_of(positions) };
                let [[left, top], [right, bottom]] =
                    [low.map(f64::floor), high.map(|x| x.floor() + 1.0)];
                self.send(
                    output,
                    exact(Canvas::new(left, top, right - left, bottom - top)),
                    positions,
                )
            }
            Sheet::Map(layer) => {
                let (canvas, positions) = picture::draw(self, layer);
                self.send(output, canvas, &positions)
            }
        }
    }

    fn send(&self, output: Output, canvas: Canvas, positions: &[Xy]) -> Result<Finished> {
        let mut writer = output
            .begin(&canvas.classes(self.report.classes).expected_count(positions.len() as u64))?;
        let dots = positions
            .iter()
            .zip(&self.points.classes)
            .map(|(&[x, y], &class)| Dot { class, ..Dot::new(x, y) });
        writer.write(&Vec::from_iter(dots))?;
        Ok(writer.finish()?)
    }

    fn tabulate(
        &self,
        table: Table,
        layer: &Layer,
        name: &str,
        out: impl std::io::Write,
    ) -> Result<()> {
        let order = self.order()?;
        let failed = |cause| bluegibbs_io::Error::Write { name: name.into(), cause };
        Ok(table.write(self, layer, &order, out).map_err(failed)?)
    }

    /// The numbers of a map's points in the order of its tables. A pen's travel is read off a `.npy`.
    fn order(&self) -> Result<Vec<usize>> {
        if !(self.look.is_map && self.look.style.is_toured()) {
            return Ok((0..self.report.points).collect());
        }
        let mut numbers = HashMap::<_, Vec<usize>>::new();
        for (number, at) in self.points.positions.iter().enumerate() {
            numbers.entry(at.map(f64::to_le_bytes)).or_default().push(number);
        }
        let (array, columns) = (self.to_bytes("npy")?, 2 + usize::from(self.report.classes > 1));
        let rows = array[array.len() - 8 * columns * self.report.points..]
            .as_chunks::<8>()
            .0
            .chunks(columns);
        Ok(rows.filter_map(|row| numbers.get_mut(&[row[0], row[1]])?.pop()).collect())
    }
}
