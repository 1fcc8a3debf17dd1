//! Streams a run into output files.

use bluegibbs_io::{Canvas, Dot, Output, Surroundings, Writer};
use bluegibbs_tile::Job;

use crate::engine::Tiled;
use crate::run::Consumer;
use crate::{Error, Point, Result, Run, Summary};

pub(super) fn dot(point: &Point) -> Dot {
    Dot {
        x: point.x(),
        y: point.y(),
        class: point.mark.class,
        tone: 1.0 - f32::from(point.mark.lightness) / 255.0,
    }
}

struct Writers<'a> {
    writers: Vec<Writer>,
    dots: Vec<Dot>,
    /// Set if some output sizes a stipple's dots by their tone.
    surroundings: Option<Surroundings<'a>>,
}

impl Consumer for Writers<'_> {
    fn take(&mut self, points: &[Point]) -> Result<()> {
        self.dots.clear();
        self.dots.extend(points.iter().map(dot));
        self.surroundings.iter_mut().try_for_each(|around| around.measure(&mut self.dots))?;
        Ok(self.writers.iter_mut().try_for_each(|writer| writer.write(&self.dots))?)
    }

    fn advance(&mut self, y: f64) -> Result<()> {
        Ok(self.writers.iter_mut().try_for_each(|writer| writer.advance(y))?)
    }

    fn restart(&mut self) -> bool {
        self.writers.iter_mut().all(|writer| writer.restart().is_ok())
    }
}

impl Run {
    /// Writes the points to every output as tiles finish. No file is replaced until all are
    /// complete and the seams are proven.
    pub fn write(&self, outputs: impl IntoIterator<Item = Output>) -> Result<Summary> {
        self.write_job(outputs, Tiled::with_apron)
    }

    pub(super) fn write_job<'a, J: Job<Error = Error>>(
        &'a self,
        outputs: impl IntoIterator<Item = Output>,
        wrap: impl Fn(Tiled<'a>) -> J,
    ) -> Result<Summary> {
        let (canvas, outputs) = (self.canvas(), Vec::from_iter(outputs));
        let sized = self.drawing.as_ref().filter(|_| outputs.iter().any(Output::shows_tone));
        let surroundings = sized
            .map(|drawing| Surroundings::new(&drawing.raster, drawing.dot_radius))
            .transpose()?;
        let writers =
            outputs.into_iter().map(|output| output.begin(&canvas)).collect::<Result<_, _>>()?;
        let mut writers = Writers { writers, dots: Vec::new(), surroundings };
        let summary = self.feed(&mut writers, wrap)?;
        let finished: Vec<_> =
            writers.writers.into_iter().map(Writer::finish).collect::<Result<_, _>>()?;
        self.execution.go_on()?;
        finished.into_iter().try_for_each(|file| file.commit())?;
        Ok(summary)
    }

    fn canvas(&self) -> Canvas {
        let ([x, y], [width, height]) = (self.frame.area.origin, self.frame.area.size);
        let [columns, rows] = [0, 1].map(|axis| {
            (self.frame.area.size[axis] / self.frame.pitch[axis]).round().max(1.0) as u64
        });
        let [across, down] = self.engine.recipe().arena.boundary().wraps();
        let canvas = Canvas::new(x, y, width, height)
            .wrap(across, down)
            .classes(self.engine.classes())
            .decimals(self.frame.decimals)
            .exact(self.settings.min_distance.is_some())
            .expected_count(self.expected as u64)
            .lattice(columns, rows);
        match &self.drawing {
            Some(drawing) => drawing.dress(canvas, self.settings.quality),
            None => canvas,
        }
    }
}
