//! Notices what is valid in an output, but probably not what its user wants.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::scene::Scene;
use super::{Canvas, Dot, Encoder, Result};

/// By default AxiDraw's software keeps the pen down over a gap of less than 0.006 inches.
const JOINED_MM: f64 = 0.152;

/// Receives warnings.
#[derive(Clone)]
pub(super) struct Listener(pub Arc<dyn Fn(&str) + Send + Sync>);

impl std::fmt::Debug for Listener {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Listener")
    }
}

/// Passes dots on, and warns once they are all written.
pub(super) struct Watch {
    inner: Box<dyn Encoder>,
    listener: Listener,
    /// Why there is no dot, until there is one.
    emptiness: Option<&'static str>,
    touches: Option<Touches>,
}

/// The pen's touches on a page, until two of one class are too close.
struct Touches {
    scene: Scene,
    /// By row, class and column of cells as wide as the gap.
    cells: BTreeMap<(i64, u8, i64), Vec<[f64; 2]>>,
    too_close: bool,
}

impl Touches {
    fn cell(mm: f64) -> i64 {
        libm::floor(mm / JOINED_MM) as i64
    }

    fn add(&mut self, dot: &Dot) {
        if self.too_close {
            return;
        }
        let [x, y, _] = self.scene.place(dot);
        let [column, row] = [x, y].map(Self::cell);
        let [left, right] = [-1, 1].map(|step| column.saturating_add(step));
        let near = (row.saturating_sub(1)..=row.saturating_add(1))
            .flat_map(|row| self.cells.range((row, dot.class, left)..=(row, dot.class, right)));
        self.too_close =
            near.flat_map(|(_, cell)| cell).any(|[u, v]| libm::hypot(x - u, y - v) < JOINED_MM);
        self.cells.entry((row, dot.class, column)).or_default().push([x, y]);
    }

    fn forget_above(&mut self, y: f64) {
        let row = Self::cell(self.scene.place(&Dot::new(0.0, y))[1]);
        self.cells = self.cells.split_off(&(row.saturating_sub(1), 0, i64::MIN));
    }
}

impl Watch {
    /// `plotted` is the scene, in millimetres, if its dots are touches of a pen.
    pub(super) fn new(
        inner: Box<dyn Encoder>,
        listener: Listener,
        canvas: &Canvas,
        plotted: Option<Scene>,
    ) -> Self {
        let emptiness = match (canvas.is_blank(), canvas.light_on_dark) {
            (true, false) => {
                "there are no dots, since the image asks for no ink: it is all white, transparent or without data"
            }
            (true, true) => {
                "there are no dots, since the inverted image asks for no ink: it is all black, transparent or without data"
            }
            (false, _) => {
                "there are no dots, since the area is too small to hold one at this density"
            }
        };
        let touches =
            plotted.map(|scene| Touches { scene, cells: BTreeMap::new(), too_close: false });
        Self { inner, listener, emptiness: Some(emptiness), touches }
    }
}

impl Encoder for Watch {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        self.emptiness = self.emptiness.filter(|_| dots.is_empty());
        if let Some(touches) = &mut self.touches {
            dots.iter().for_each(|dot| touches.add(dot));
        }
        self.inner.write(dots)
    }

    fn advance(&mut self, y: f64) -> Result<()> {
        self.touches.iter_mut().for_each(|touches| touches.forget_above(y));
        self.inner.advance(y)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.inner.finish()?;
        self.emptiness.into_iter().for_each(&*self.listener.0);
        if self.touches.is_some_and(|touches| touches.too_close) {
            self.listener.0(&format!(
                "some touches of the pen are closer than {JOINED_MM} mm, and AxiDraw's software joins \
                 those into a line; use fewer dots or a larger page, or lower its min_gap"
            ));
        }
        Ok(())
    }
}
