//! Pictures that tile: a dot that crosses a wrapped edge goes on at the opposite one.

use super::scene::Scene;
use super::{Canvas, Dot, Encoder, Result};
use crate::Error;
use crate::store::Store;

/// Dots go to the scratch file, and come back, in batches of this many.
const BATCH: usize = 2048;

/// Adds the copies of dots that show across a wrapped edge.
pub(super) struct Wrap {
    inner: Box<dyn Encoder>,
    canvas: Canvas,
    scene: Scene,
    delay: Option<Delay>,
    batch: Vec<Dot>,
}

/// A picture that is written from the top needs its last dots first, so the others wait.
struct Delay {
    /// Each dot as its four fields. A class that is NaN marks an advance to that `y`.
    recent: Vec<[f64; 4]>,
    spooled: Store,
}

impl Delay {
    fn push(&mut self, record: [f64; 4]) -> Result<()> {
        self.recent.push(record);
        if self.recent.len() == BATCH {
            self.spooled.append(bytemuck::cast_slice(&self.recent))?;
            self.recent.clear();
        }
        Ok(())
    }

    fn replay(self, encoder: &mut dyn Encoder) -> Result<()> {
        let mut hand_on = |&[x, y, class, tone]: &[f64; 4]| match class.is_nan() {
            true => encoder.advance(y),
            false => encoder.write(&[Dot { x, y, class: class as u8, tone: tone as f32 }]),
        };
        let mut batch = vec![[0.0; 4]; BATCH];
        for start in (0..self.spooled.len()).step_by(size_of_val(&batch[..])) {
            let bytes = bytemuck::cast_slice_mut(&mut batch);
            self.spooled.read_at(start, bytes).map_err(Error::Scratch)?;
            batch.iter().try_for_each(&mut hand_on)?;
        }
        self.recent.iter().try_for_each(hand_on)
    }
}

impl Wrap {
    /// `is_by_rows` if `inner` is done with each row once it has advanced past it.
    pub(super) fn new(
        inner: Box<dyn Encoder>,
        canvas: &Canvas,
        scene: Scene,
        is_by_rows: bool,
    ) -> Result<Self> {
        let spooled = (is_by_rows && canvas.wraps[1]).then(Store::scratch).transpose()?;
        let delay = spooled.map(|spooled| Delay { recent: Vec::new(), spooled });
        Ok(Self { inner, canvas: canvas.clone(), scene, delay, batch: Vec::new() })
    }
}

/// The places along an axis at which a dot shows. Farther copies would lie wholly under these.
fn places(
    at: f64,
    radius: f64,
    [start, length]: [f64; 2],
    wraps: bool,
) -> impl Iterator<Item = f64> + Clone {
    let after = (wraps && at - radius < start).then_some(at + length);
    let before = (wraps && at + radius > start + length).then_some(at - length);
    [Some(at), after, before].into_iter().flatten()
}

impl Encoder for Wrap {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        let Canvas { x: left, y: top, width, height, wraps, .. } = self.canvas;
        self.batch.clear();
        for dot in dots {
            let radius = self.scene.radius_on_canvas(dot);
            for y in places(dot.y, radius, [top, height], wraps[1]) {
                for x in places(dot.x, radius, [left, width], wraps[0]) {
                    match &mut self.delay {
                        Some(delay) if y >= dot.y => {
                            delay.push([x, y, dot.class.into(), dot.tone.into()])?;
                        }
                        _ => self.batch.push(Dot { x, y, ..*dot }),
                    }
                }
            }
        }
        self.inner.write(&self.batch)
    }

    fn advance(&mut self, y: f64) -> Result<()> {
        match &mut self.delay {
            Some(delay) => delay.push([0.0, y, f64::NAN, 0.0]),
            None => self.inner.advance(y),
        }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.delay.into_iter().try_for_each(|delay| delay.replay(&mut *self.inner))?;
        self.inner.finish()
    }
}
