//! One cell of a sheet: a title, some content and a caption.

use std::ops::RangeInclusive;

use super::canvas::{Area, Canvas, Text};
use super::picture::Image;
use super::{Colour, Colours, Dots, Plot};
use crate::Raster;

/// The room above the content for the title, and below it for the caption and the key.
pub(super) const HEADER: f32 = 40.0;
pub(super) const FOOTER: f32 = 36.0;
pub(super) const CAPTION: Text = Text::new(17.0).muted();

#[derive(Clone, Debug)]
enum Content {
    Plot(Box<Plot>),
    Dots(Dots),
    Image(Image),
    Table(Vec<Vec<String>>),
}

/// A titled plot, image, set of dots or table.
#[derive(Clone, Debug)]
#[must_use]
pub struct Panel {
    title: String,
    caption: String,
    content: Content,
    pub(super) span: usize,
}

impl Panel {
    fn new(title: impl Into<String>, content: Content) -> Self {
        Self { title: title.into(), caption: String::new(), content, span: 1 }
    }

    /// An empty cell.
    pub fn blank() -> Self {
        Self::new("", Content::Table(Vec::new()))
    }

    /// A plot with axes.
    pub fn plot(title: impl Into<String>, plot: Plot) -> Self {
        Self::new(title, Content::Plot(Box::new(plot)))
    }

    /// Points in a rectangle.
    pub fn dots(title: impl Into<String>, dots: Dots) -> Self {
        Self::new(title, Content::Dots(dots))
    }

    /// An image whose values run through `colours` over `range`, which may run backwards.
    pub fn image(
        title: impl Into<String>,
        raster: &Raster,
        colours: Colours,
        range: RangeInclusive<f32>,
    ) -> Self {
        let range = [*range.start(), *range.end()];
        Self::new(
            title,
            Content::Image(Image { raster: raster.clone(), colours, range, bar: false }),
        )
    }

    /// Rows of text in aligned columns, shrunk to fit.
    pub fn table<Row: IntoIterator<Item: Into<String>>>(
        title: impl Into<String>,
        rows: impl IntoIterator<Item = Row>,
    ) -> Self {
        let rows = rows.into_iter().map(|row| row.into_iter().map(Into::into).collect());
        Self::new(title, Content::Table(rows.collect()))
    }

    /// Replaces the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the line below the content.
    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    /// Shows an image's scale of colours. Other panels have none.
    pub fn colour_bar(mut self) -> Self {
        if let Content::Image(image) = &mut self.content {
            image.bar = true;
        }
        self
    }

    /// Widens the panel over several columns.
    pub fn span(self, columns: usize) -> Self {
        Self { span: columns, ..self }
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, area: Area) {
        let title = Text::new(22.0).bold().within(area.width);
        canvas.text(&self.title, [area.x, area.y - HEADER / 2.0], title);
        let y = area.bottom() + FOOTER / 2.0;
        let mut key_width = 0.0;
        match &self.content {
            Content::Plot(plot) => plot.draw(canvas, area),
            Content::Table(rows) => draw_table(canvas, area, rows),
            Content::Dots(dots) => {
                dots.draw(canvas, area);
                key_width = dots.draw_key(canvas, [area.right(), y]);
            }
            Content::Image(image) => {
                image.draw(canvas, area);
                key_width = image.draw_key(canvas, [area.right(), y]);
            }
        }
        canvas.text(&self.caption, [area.x, y], CAPTION.within((area.width - key_width).max(1.0)));
    }
}

fn draw_table(canvas: &mut Canvas, area: Area, rows: &[Vec<String>]) {
    const SIZE: f32 = 24.0;
    let column_width = |at: usize| {
        let cells = rows.iter().filter_map(|row| row.get(at));
        let widest = cells.map(|cell| canvas.text_width(cell, Text::new(SIZE))).reduce(f32::max);
        widest.map(|width| width + 1.6 * SIZE)
    };
    let widths: Vec<f32> = (0..).map_while(column_width).collect();
    let pitch = (area.height / rows.len() as f32).min(2.2 * SIZE).floor();
    let across = (area.width / widths.iter().sum::<f32>()).min(1.0);
    let style = Text::new((SIZE * across).min(0.75 * pitch));
    for (index, row) in rows.iter().enumerate() {
        let top = area.y + pitch * index as f32;
        canvas.fill(Area { y: top + pitch, height: 1.0, ..area }, Colour::GRID);
        let mut x = area.x;
        for (cell, width) in row.iter().zip(&widths) {
            canvas.text(cell, [x, top + pitch / 2.0], style);
            x += width * across;
        }
    }
}
