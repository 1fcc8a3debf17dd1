//! Lines, markers and bars on a pair of axes.

use std::ops::RangeInclusive;

use super::axis::{Axis, Scale};
use super::canvas::{Area, Canvas, Text};
use super::{Colour, legend};

const TICK: Text = Text::new(17.0).muted();
const LABEL: Text = Text::new(18.0).centred();

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mark {
    Line,
    Dashes,
    Scatter,
    Bars,
}

/// Some `[x, y]` and how to draw them. A series with an empty label stays out of the legend.
#[derive(Clone, Debug)]
#[must_use]
pub struct Series {
    label: String,
    points: Vec<[f64; 2]>,
    mark: Mark,
    markers: bool,
    colour: Option<Colour>,
}

impl Series {
    /// Points joined in order.
    pub fn line(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let (label, points) = (label.into(), points.into_iter().collect());
        Self { label, points, mark: Mark::Line, markers: false, colour: None }
    }

    /// Points joined by a dashed line, as for a fit or a bound.
    pub fn dashed(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { mark: Mark::Dashes, ..Self::line(label, points) }
    }

    /// Points on their own.
    pub fn scatter(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { mark: Mark::Scatter, markers: true, ..Self::line(label, points) }
    }

    /// A bar from zero to each point.
    pub fn bars(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { mark: Mark::Bars, ..Self::line(label, points) }
    }

    /// Also marks each point with a disc.
    pub fn markers(self) -> Self {
        Self { markers: true, ..self }
    }

    /// Replaces the colour that its place in the plot would give it.
    pub fn colour(self, colour: Colour) -> Self {
        Self { colour: Some(colour), ..self }
    }

    /// The least step between neighbouring x.
    fn pitch(&self) -> f64 {
        let steps = self.points.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs());
        steps.filter(|&step| step > 0.0).reduce(f64::min).unwrap_or(1.0)
    }

    /// The opposite corners of each bar.
    fn bar_corners(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let half = 0.42 * self.pitch();
        let bars = self.points.iter().filter(|_| self.mark == Mark::Bars);
        bars.map(move |&[x, y]| [[x - half, y], [x + half, 0.0]])
    }

    fn draw(&self, canvas: &mut Canvas, view: &View, colour: Colour) {
        for [top, [right, _]] in self.bar_corners() {
            if let (Some([x, y]), Some([right, _])) = (view.place(top), view.place([right, top[1]]))
            {
                let base = view.place([top[0], 0.0]).map_or(view.size[1], |[_, base]| base);
                let bar = Area { x, y: y.min(base), width: right - x, height: (base - y).abs() };
                canvas.fill(bar, colour);
            }
        }
        let placed: Vec<_> = self.points.iter().map(|&point| view.place(point)).collect();
        if matches!(self.mark, Mark::Line | Mark::Dashes) {
            for run in placed.split(Option::is_none) {
                let run: Vec<_> = run.iter().flatten().copied().collect();
                canvas.line(&run, 2.2, colour, self.mark == Mark::Dashes);
            }
        }
        if self.markers {
            placed.into_iter().flatten().for_each(|point| canvas.disc(point, 4.0, colour));
        }
    }
}

/// Series on shared axes, which fit the data unless given a range.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    x: Axis,
    y: Axis,
    levels: Vec<f64>,
    series: Vec<Series>,
}

impl Plot {
    /// Empty linear axes with these labels.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        let [x, y] =
            [x_label.into(), y_label.into()].map(|label| Axis { label, ..Axis::default() });
        Self { x, y, levels: Vec::new(), series: Vec::new() }
    }

    /// Adds a series on top of the others.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Adds a dashed horizontal line for reference.
    pub fn level(mut self, y: f64) -> Self {
        self.levels.push(y);
        self.y_include(y)
    }

    /// Makes the x axis logarithmic.
    pub fn log_x(mut self) -> Self {
        self.x.log = true;
        self
    }

    /// Makes the y axis logarithmic.
    pub fn log_y(mut self) -> Self {
        self.y.log = true;
        self
    }

    /// Fixes the x axis. An empty or unusable range is ignored.
    pub fn x_range(mut self, range: RangeInclusive<f64>) -> Self {
        self.x.range = Some([*range.start(), *range.end()]);
        self
    }

    /// Fixes the y axis. An empty or unusable range is ignored.
    pub fn y_range(mut self, range: RangeInclusive<f64>) -> Self {
        self.y.range = Some([*range.start(), *range.end()]);
        self
    }

    /// Widens a fitted y axis to show this value.
    pub fn y_include(mut self, y: f64) -> Self {
        self.y.include.push(y);
        self
    }

    fn scales(&self) -> [Scale; 2] {
        let points = || {
            let series = self.series.iter();
            series.flat_map(|s| s.points.iter().copied().chain(s.bar_corners().flatten()))
        };
        let in_view =
            |p: &[f64; 2]| self.x.range.is_none_or(|[a, b]| a >= b || (a..=b).contains(&p[0]));
        [self.x.scale(points().map(|p| p[0])), self.y.scale(points().filter(in_view).map(|p| p[1]))]
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, outer: Area) {
        let scales = self.scales();
        let ticks = scales.each_ref().map(Scale::ticks);
        let widths = ticks[1].iter().map(|(_, label)| canvas.text_width(label, TICK));
        let gutter = widths.fold(26.0, f32::max).ceil().min(outer.width / 3.0) + 36.0;
        let (width, height) = (outer.width - gutter, outer.height - 54.0);
        let area = Area { x: outer.x + gutter, y: outer.y, width, height };
        let view = View { scales, size: [width, height] };
        canvas.clipped(area, |layer| self.draw_data(layer, &view, &ticks));
        canvas.frame(area);
        let room = 0.9 * width / ticks[0].len().max(1) as f32;
        for (share, label) in &ticks[0] {
            let at = [area.x + share * width, area.bottom() + 16.0];
            canvas.text(label, at, TICK.centred().within(room));
        }
        for (share, label) in &ticks[1] {
            canvas.text(label, [area.x - 8.0, area.bottom() - share * height], TICK.ending());
        }
        canvas.text(
            &self.x.label,
            [area.x + width / 2.0, area.bottom() + 42.0],
            LABEL.within(width),
        );
        let upwards = LABEL.upwards().within(height);
        canvas.text(&self.y.label, [outer.x + 9.0, area.y + height / 2.0], upwards);
    }

    fn draw_data(&self, layer: &mut Canvas, view: &View, ticks: &[Vec<(f32, String)>; 2]) {
        let [width, height] = view.size;
        for x in ticks[0].iter().map(|(share, _)| (share * width).floor() + 0.5) {
            layer.line(&[[x, 0.0], [x, height]], 1.0, Colour::GRID, false);
        }
        for y in ticks[1].iter().map(|(share, _)| ((1.0 - share) * height).floor() + 0.5) {
            layer.line(&[[0.0, y], [width, y]], 1.0, Colour::GRID, false);
        }
        for share in self.levels.iter().filter_map(|&level| view.scales[1].share(level)) {
            let y = (1.0 - share) * height;
            layer.line(&[[0.0, y], [width, y]], 1.3, Colour::MUTED, true);
        }
        let mut entries = Vec::new();
        for (index, series) in self.series.iter().enumerate() {
            let colour = series.colour.unwrap_or(Colour::nth(index));
            series.draw(layer, view, colour);
            entries.extend((!series.label.is_empty()).then_some((series.label.as_str(), colour)));
        }
        let points = self.series.iter().flat_map(|series| &series.points);
        let drawn: Vec<_> = points.filter_map(|&point| view.place(point)).collect();
        legend::draw(layer, Area { x: 0.0, y: 0.0, width, height }, &entries, &drawn);
    }
}

/// The map from data to the pixels of the plotting area.
struct View {
    scales: [Scale; 2],
    size: [f32; 2],
}

impl View {
    fn place(&self, [x, y]: [f64; 2]) -> Option<[f32; 2]> {
        let (across, up) = (self.scales[0].share(x)?, self.scales[1].share(y)?);
        Some([across * self.size[0], (1.0 - up) * self.size[1]])
    }
}
