//! A sparse picture's tones around its dots, kept for the many small reads of one tile.
//!
//! Its window has too many sites to be loaded whole, and each read from its source may resample pixels.

use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use bluegibbs_model::{Density, Error, Rect};

/// A patch is 2 to this power sites wide.
const SHIFT: u32 = 5;
const SITES: usize = 1 << (2 * SHIFT);

/// A read of more sites than this is seldom repeated.
const SMALL: usize = 96 * 96;

pub(crate) struct Patches {
    source: Arc<dyn Density>,
    /// The patches that may be kept.
    all: Rect,
    /// For each class, row by row.
    kept: Vec<OnceLock<Box<[u16; SITES]>>>,
    /// How many more may be kept.
    room: AtomicIsize,
}

impl Patches {
    /// Keeps up to `bytes` of what is read within `sites`.
    pub(crate) fn new(source: Arc<dyn Density>, classes: usize, sites: Rect, bytes: usize) -> Self {
        let all = sites.coarsened(SHIFT);
        let all = if classes * all.area() * size_of::<[usize; 2]>() > bytes {
            Rect::default()
        } else {
            all
        };
        let kept = Vec::from_iter((0..classes * all.area()).map(|_| OnceLock::new()));
        let room = (bytes - size_of_val(&kept[..]).min(bytes)) / size_of::<[u16; SITES]>();
        Self { source, all, kept, room: AtomicIsize::new(room as isize) }
    }

    /// `None` if there is no room for it.
    fn patch(&self, class: usize, (x, y): (i64, i64)) -> Result<Option<&[u16; SITES]>, Error> {
        let place = &self.kept[class * self.all.area() + self.all.index(x, y)];
        if place.get().is_none() && self.room.load(Relaxed) > 0 {
            let mut tones = Box::new([0; SITES]);
            self.source.read(class, Rect::new(x, y, 1, 1).refined(SHIFT), &mut *tones)?;
            self.room.fetch_sub(1, Relaxed);
            place.get_or_init(|| tones);
        }
        Ok(place.get().map(|tones| &**tones))
    }
}

impl Density for Patches {
    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        let patches = rect.coarsened(SHIFT);
        if rect.is_empty() || rect.area() > SMALL || patches.intersection(&self.all) != patches {
            return self.source.read(class, rect, tones);
        }
        for (x, y) in patches.sites() {
            let Some(patch) = self.patch(class, (x, y))? else {
                return self.source.read(class, rect, tones);
            };
            let held = Rect::new(x, y, 1, 1).refined(SHIFT);
            let part = held.intersection(&rect);
            for y in part.top..part.bottom {
                tones[rect.index(part.left, y)..][..part.width()]
                    .copy_from_slice(&patch[held.index(part.left, y)..][..part.width()]);
            }
        }
        Ok(())
    }

    fn read_means(
        &self,
        class: usize,
        level: u32,
        squares: Rect,
        out: &mut [u16],
    ) -> Result<(), Error> {
        self.source.read_means(class, level, squares, out)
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
