//! One rectangle of a density, kept in memory for the many small reads of a tile.

use std::sync::Arc;

use crate::{Density, Error, Rect};

/// A [`Density`] that answers from memory where it can.
#[derive(Clone)]
pub struct Cached {
    source: Arc<dyn Density>,
    classes: usize,
    rect: Rect,
    tones: Vec<u16>,
}

impl Cached {
    /// A cache that holds nothing yet.
    pub fn new(source: Arc<dyn Density>, classes: usize) -> Self {
        Self { source, classes, rect: Rect::default(), tones: Vec::new() }
    }

    /// Holds `rect` from now on.
    pub fn load(&mut self, rect: Rect) -> Result<(), Error> {
        self.rect = Rect::default();
        crate::refill(&mut self.tones, self.classes * rect.area(), 0);
        for (class, tones) in self.tones.chunks_mut(rect.area().max(1)).enumerate() {
            self.source.read(class, rect, tones)?;
        }
        self.rect = rect;
        Ok(())
    }

    /// Answers for another density with as many classes from now on, and holds nothing of it yet.
    pub fn switch(&mut self, source: Arc<dyn Density>) {
        (self.source, self.rect) = (source, Rect::default());
    }

    /// The held tones of a class, row by row.
    fn tones(&self, class: usize) -> &[u16] {
        &self.tones[class * self.rect.area()..][..self.rect.area()]
    }
}

impl Density for Cached {
    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        if rect.is_empty() || rect.intersection(&self.rect) != rect {
            return self.source.read(class, rect, tones);
        }
        for (row, y) in tones.chunks_exact_mut(rect.width()).zip(rect.top..rect.bottom) {
            row.copy_from_slice(
                &self.tones(class)[self.rect.index(rect.left, y)..][..rect.width()],
            );
        }
        Ok(())
    }

    fn read_means(
        &self,
        class: usize,
        level: u32,
        squares: Rect,
        tones: &mut [u16],
    ) -> Result<(), Error> {
        self.source.read_means(class, level, squares, tones)
    }

    fn read_blocks(
        &self,
        class: usize,
        blocks: Rect,
        within: Rect,
        sums: &mut [u32],
    ) -> Result<(), Error> {
        self.source.read_blocks(class, blocks, within, sums)
    }
}
