//! What a flip does to the margins under one chunk of its footprint.
//!
//! With one class a chunk has one set of weights. With several it has two, for unlike and for
//! like points, and all planes are updated together so that a freed site is noted once.

use crate::footprint::Visitor;
use crate::isa::{Isa, LANES, chunk_mut, lanes};
use crate::margin::Margin;
use crate::sites::Notes;

/// The planes of margins, one for each class.
pub(crate) struct Planes<'a, M> {
    pub(crate) values: &'a mut [M],
    pub(crate) stride: usize,
    pub(crate) length: usize,
    pub(crate) classes: usize,
}

impl<M: Margin> Planes<'_, M> {
    #[inline(always)]
    fn raise(&mut self, index: usize, weights: &[i16; LANES], peak: &mut [M; LANES]) {
        let values = chunk_mut(self.values, index);
        let after = lanes(|lane| values[lane].plus(weights[lane]));
        *values = after;
        *peak = lanes(|lane| peak[lane].max(after[lane]));
    }

    /// Returns the margins before and after.
    #[inline(always)]
    fn lower(&mut self, index: usize, weights: &[i16; LANES]) -> [[M; LANES]; 2] {
        let values = chunk_mut(self.values, index);
        let before = *values;
        *values = lanes(|lane| before[lane].minus(weights[lane]));
        [before, *values]
    }
}

/// A point arrives.
pub(crate) struct Adder<'a, M> {
    pub(crate) planes: Planes<'a, M>,
    pub(crate) class: usize,
    pub(crate) peak: [M; LANES],
}

impl<M: Margin> Visitor<1> for Adder<'_, M> {
    #[inline(always)]
    fn chunk(&mut self, x: usize, y: usize, [weights]: &[[i16; LANES]; 1]) {
        self.planes.raise(y * self.planes.stride + x, weights, &mut self.peak);
    }
}

impl<M: Margin> Visitor<2> for Adder<'_, M> {
    #[inline(always)]
    fn chunk(&mut self, x: usize, y: usize, weights: &[[i16; LANES]; 2]) {
        let Self { planes, class, peak } = self;
        for other in 0..planes.classes {
            let index = other * planes.length + y * planes.stride + x;
            planes.raise(index, &weights[usize::from(other == *class)], peak);
        }
    }
}

/// A point leaves, and the sites that come to want one are noted.
pub(crate) struct Remover<'a, I, M> {
    pub(crate) isa: I,
    pub(crate) planes: Planes<'a, M>,
    pub(crate) class: usize,
    pub(crate) freed: Notes<'a>,
}

impl<I: Isa, M: Margin> Remover<'_, I, M> {
    #[inline(always)]
    fn note(&mut self, index: usize, [before, after]: &[[M; LANES]; 2]) {
        self.freed.note(index, M::negative(self.isa, after) & !M::negative(self.isa, before));
    }
}

impl<I: Isa, M: Margin> Visitor<1> for Remover<'_, I, M> {
    #[inline(always)]
    fn chunk(&mut self, x: usize, y: usize, [weights]: &[[i16; LANES]; 1]) {
        let index = y * self.planes.stride + x;
        let margins = self.planes.lower(index, weights);
        self.note(index, &margins);
    }
}

impl<I: Isa, M: Margin> Visitor<2> for Remover<'_, I, M> {
    #[inline(always)]
    fn chunk(&mut self, x: usize, y: usize, weights: &[[i16; LANES]; 2]) {
        let index = y * self.planes.stride + x;
        let (mut lowest_before, mut lowest_after) = ([M::FULL; LANES], [M::FULL; LANES]);
        for other in 0..self.planes.classes {
            let weights = &weights[usize::from(other == self.class)];
            let [before, after] = self.planes.lower(other * self.planes.length + index, weights);
            lowest_before = lanes(|lane| lowest_before[lane].min(before[lane]));
            lowest_after = lanes(|lane| lowest_after[lane].min(after[lane]));
        }
        self.note(index, &[lowest_before, lowest_after]);
    }
}

/// A point changes its class, which only the planes of those two classes feel.
pub(crate) struct Relabeller<'a, I, M> {
    pub(crate) old: Remover<'a, I, M>,
    pub(crate) new: usize,
    pub(crate) peak: [M; LANES],
}

impl<I: Isa, M: Margin> Visitor<2> for Relabeller<'_, I, M> {
    #[inline(always)]
    fn chunk(&mut self, x: usize, y: usize, [unlike, alike]: &[[i16; LANES]; 2]) {
        let Remover { planes, class, .. } = &mut self.old;
        let (index, gap) =
            (y * planes.stride + x, lanes(|lane| alike[lane].wrapping_sub(unlike[lane])));
        planes.raise(self.new * planes.length + index, &gap, &mut self.peak);
        let margins = planes.lower(*class * planes.length + index, &gap);
        self.old.note(index, &margins);
    }
}
