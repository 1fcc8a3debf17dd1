//! Gives a window's points their kernels, gains and limits.

use bluegibbs_model::{Density, Error, Point, Rect, Window, refill};

use crate::edges::Ends;
use crate::pairs::{Kernels, LANES};
use crate::relaxer::{Adaptive, WIDE_DENSITY, WIDE_RUNGS};
use crate::step::{Block, Kind, Term, fixed, pack};
use crate::target::{Probes, Pull};
use crate::{Relaxer, Workspace};

/// Where the target is sparser than this share of a kernel's nominal density, steps grow no more.
const LEAST_FULLNESS: f64 = 0.7;

impl Relaxer {
    /// Gives each point its scale in each term, and its probe of the target if that varies.
    pub(crate) fn choose_scales(
        &self,
        rect: Rect,
        points: &[Point],
        target: Option<(&Adaptive, &dyn Density)>,
        workspace: &mut Workspace,
    ) -> Result<(), Error> {
        let Workspace { terms, patches, pyramid, .. } = workspace;
        patches.clear();

        for (Term { kind, scales, probes, .. }, &(wanted, _)) in terms.iter_mut().zip(&self.terms) {
            *kind = wanted;
            scales.clear();
            scales.extend(points.iter().map(|point| match wanted {
                Kind::All => 0,
                Kind::Class => point.class + 1,
                Kind::Wide => self.scales.len() as u8 - 1,
            }));
            refill(
                probes,
                if target.is_some() { points.len().div_ceil(LANES) } else { 0 },
                Probes::default(),
            );
            let Some((adaptive, density)) = target else { continue };
            let group = if wanted == Kind::Class { 1 } else { self.classes };
            let wider = if wanted == Kind::Wide { WIDE_RUNGS.into() } else { 0 };
            for classes in (0..self.classes).step_by(group).map(|first| first..first + group) {
                pyramid.build(density, classes.clone(), &adaptive.smoothing.cells(rect))?;
                pyramid.smooth(&adaptive.smoothing, rect);
                let members = points
                    .iter()
                    .enumerate()
                    .filter(|(_, point)| classes.contains(&point.class.into()));
                let site =
                    |point: &Point| (rect.left + i64::from(point.x), rect.top + i64::from(point.y));
                for (number, point) in members.clone() {
                    let (x, y) = site(point);
                    let around = pyramid.level(1).enlarged(x, y);
                    let rung =
                        adaptive.boundaries.iter().filter(|&&boundary| around < boundary).count();
                    scales[number] = (wider + rung) as u8;
                }
                let seekers =
                    members.map(|(number, point)| (number, site(point), scales[number].into()));
                let pull = Pull {
                    density,
                    classes: classes.clone(),
                    density_per_tone: adaptive.density_per_tone,
                };
                patches.add(&pull, (&self.scales, self.bits), pyramid, seekers, probes)?;
            }
        }
        Ok(())
    }

    pub(crate) fn fill_blocks(
        &self,
        window: &Window,
        ends: [Ends; 2],
        points: &[Point],
        workspace: &mut Workspace,
    ) {
        let Workspace { blocks, terms, patches, .. } = workspace;
        refill(blocks, points.len().div_ceil(LANES), Block::default());

        for (term, &(kind, weight)) in terms.iter_mut().zip(&self.terms) {
            refill(&mut term.blocks, blocks.len(), (Kernels::default(), [0; LANES]));
            let even = if kind == Kind::Wide { 1.0 / WIDE_DENSITY } else { 1.0 };
            let gain =
                |fullness: f64| fixed(self.settings.rate * weight / fullness.max(LEAST_FULLNESS));
            let even = [gain(even); LANES];
            for (index, ((kernels, gains), scales)) in
                term.blocks.iter_mut().zip(term.scales.chunks(LANES)).enumerate()
            {
                for (lane, &scale) in scales.iter().enumerate() {
                    let scale = &self.scales[usize::from(scale)];
                    (kernels.shifts[lane], kernels.fractions[lane]) = (scale.shift, scale.fraction);
                }
                *gains = term
                    .probes
                    .get(index)
                    .map_or(even, |probes| patches.fullness(probes).map(gain));
            }
        }

        let (per_site, unit) = (f64::from(1u32 << self.bits), self.unit());
        let (columns, rows) = (window.columns(), window.rows());
        for (index, point) in points.iter().enumerate() {
            let (block, lane) = (&mut blocks[index / LANES], index % LANES);
            let scale = &self.scales[usize::from(terms[0].scales[index])];
            block.homes[lane] =
                pack(i32::from(point.x) << self.bits, i32::from(point.y) << self.bits);
            block.strides[lane] = scale.stride;
            for (axis, at) in [point.x, point.y].into_iter().enumerate() {
                let jitter =
                    || jitter(columns.world(point.x.into()), rows.world(point.y.into()), axis);
                let free = [-(scale.roam as i16), scale.roam as i16];
                let [low, high] = ends[axis]
                    .limits(at.into(), scale.spacing, f64::from(scale.roam) * unit, jitter)
                    .map_or(free, |[low, high]| {
                        [(low * per_site) as i16, (high * per_site) as i16]
                    });
                (block.lows[axis][lane], block.highs[axis][lane]) = (low, high);
            }
        }
    }
}

/// A number within ±0.48 that looks random from site to site.
fn jitter(x: i64, y: i64, axis: usize) -> f64 {
    let mixed = (x as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        ^ (y as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
    let bits = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> (32 + 16 * axis);
    (f64::from(bits as u16) / 65535.0 - 0.5) * 0.96
}
