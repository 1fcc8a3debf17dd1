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
        let held = rect.intersection(&self.rect);
        if held.is_empty() {
            return self.source.read(class, rect, tones);
        }
        let mut copy = |part: Rect, from: Rect, values: &[u16]| {
            for y in part.top..part.bottom {
                tones[rect.index(part.left, y)..][..part.width()]
                    .copy_from_slice(&values[from.index(part.left, y)..][..part.width()]);
            }
        };
        copy(held, self.rect, self.tones(class));
        if held == rect {
            return Ok(());
        }
        // A blur of the whole tile reaches a little past what is held.
        for rim in rect.around(&held) {
            let mut values = vec![0; rim.area()];
            self.source.read(class, rim, &mut values)?;
            copy(rim, rim, &values);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_read_is_the_same_however_much_of_it_is_held() {
        let tone = |class: usize, x: i64, y: i64| (1000 * class as i64 + 40 * y + x + 500) as u16;
        let mut cached = Cached::new(Arc::new(tone), 2);
        cached.load(Rect::new(2, 3, 5, 4)).unwrap();
        for ((left, top), side) in Rect::new(-2, -2, 11, 11).sites().zip([1, 4, 12].repeat(41)) {
            let (rect, mut tones) = (Rect::new(left, top, side, side), vec![0; side * side]);
            cached.read(1, rect, &mut tones).unwrap();
            assert!(rect.sites().map(|(x, y)| tone(1, x, y)).eq(tones), "{rect:?}");
        }
    }
}
