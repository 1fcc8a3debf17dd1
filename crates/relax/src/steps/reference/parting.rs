//! The recall onto ink and the parting of close pairs, with its own arithmetic and numbers.

use bluegibbs_model::{Density, Error, FULL_TONE, Point, Rect, Window};

use crate::moved::{Moved, Shift};
use crate::steps::relaxer::Relaxer;

/// A point's contact: which point it is, and the way from its site, or its image's, to the point's.
pub(super) type Contact = (usize, [i64; 2]);

pub(super) struct Parting<'a> {
    pub(super) relaxer: &'a Relaxer,
    pub(super) window: &'a Window,
    pub(super) target: Option<&'a dyn Density>,
}

impl Parting<'_> {
    pub(super) fn site(&self, point: &Point, shift: Shift) -> (i64, i64) {
        let whole = |shift: i16| (f64::from(shift) * self.relaxer.unit() + 0.5).floor() as i64;
        let Rect { left, top, .. } = self.window.rect().shifted(point.x.into(), point.y.into());
        (left + whole(shift[0]), top + whole(shift[1]))
    }

    /// 0 on blank ground or beyond a wall, 1 on a faint site beside a blank one, and 2 on ink;
    /// and the nearest shift on that site that is off its blank sides.
    fn footing(&self, point: &Point, mut shift: Shift) -> Result<(u8, Shift), Error> {
        let ((x, y), domain, mut tones) = (self.site(point, shift), self.window.domain(), [1; 9]);
        let (rect, [across, down]) = (domain.rect(), domain.boundary().walls());
        if !rect.contains(if across { x } else { rect.left }, if down { y } else { rect.top }) {
            return Ok((0, shift));
        }
        if let Some(target) = self.target {
            target.read(point.class.into(), Rect::new(x, y, 1, 1).grown(1), &mut tones)?;
        }
        let (own, side) = (tones[4], 1i64 << self.relaxer.bits);
        let blank = (f64::from(FULL_TONE) - f64::from(own)).max(0.0) / f64::from(FULL_TONE);
        let blank = match self.relaxer.relaxation.shore {
            shore if shore > 1.0 => blank + (shore - 1.0) * (1.0 - blank) / 2.0,
            shore => shore * blank,
        };
        let blank = (blank * (side - 1) as f64) as i64;
        for (axis, step) in [(0, 1), (1, 3)].into_iter().filter(|_| own > 0) {
            let first = (i64::from(shift[axis]) + side / 2).div_euclid(side) * side - side / 2;
            let [low, high] = match [tones[4 - step], tones[4 + step]] {
                [0, 0] => [blank / 2, blank / 2],
                beside => beside.map(|tone| if tone == 0 { blank } else { 0 }),
            };
            let ashore = i64::from(shift[axis]).clamp(first + low, first + side - 1 - high);
            shift[axis] = self.roamed(ashore);
        }
        tones.sort_unstable();
        Ok((if own == 0 { 0 } else { 2 - u8::from(tones[0] == 0 && own < tones[8] / 2) }, shift))
    }

    fn roamed(&self, shift: i64) -> i16 {
        let roam = self.relaxer.grades.iter().map(|grade| i64::from(grade.roam)).fold(0, i64::max);
        shift.clamp(-roam, roam) as i16
    }

    /// The first of some moves that ends on ground as good as `least`.
    fn first_onto(
        &self,
        (point, from): (&Point, Shift),
        moves: impl IntoIterator<Item = [i64; 2]>,
        least: u8,
    ) -> Result<Option<Shift>, Error> {
        for by in moves {
            let to = [0, 1].map(|axis| self.roamed(i64::from(from[axis]) + by[axis]));
            let (footing, to) = self.footing(point, to)?;
            if to != from && footing >= least {
                return Ok(Some(to));
            }
        }
        Ok(None)
    }

    /// Of the eighths of the way back to the site, the first with the best footing; and from the
    /// fringe, one site inland.
    pub(super) fn recall(&self, point: &Point, moved: &mut Moved) -> Result<(), Error> {
        let mut ways = Vec::new();
        for eighths in 0..=8 {
            let shift =
                moved.shift.map(|shift| (f64::from(shift) * f64::from(eighths) / 8.0) as i16);
            let (footing, shift) = self.footing(point, shift)?;
            ways.push((footing, eighths, shift));
        }
        let (footing, _, mut shift) = ways.into_iter().max().expect("there are nine");
        if footing == 1 {
            let steps = [[0, -1], [0, 1], [-1, 0], [1, 0], [-1, -1], [1, 1], [-1, 1], [1, -1]];
            let steps = steps.map(|step: [i64; 2]| step.map(|sites| sites << self.relaxer.bits));
            shift = self.first_onto((point, shift), steps, 2)?.unwrap_or(shift);
        }
        moved.go_to(shift, 8);
        Ok(())
    }

    /// Each point has its contacts, and its gap in units of a position.
    pub(super) fn part(
        &self,
        points: &[Point],
        (contacts, gaps): (&[Vec<Contact>], &[f64]),
        moved: &mut [Moved],
    ) -> Result<(), Error> {
        for round in 0..8 {
            let before: Vec<Shift> = moved.iter().map(|moved| moved.shift).collect();
            for (own, point) in points.iter().enumerate() {
                let mut push = [0; 2];
                for &(other, sites) in &contacts[own] {
                    let gap = gaps[other].max(gaps[own]).min(1.5 * gaps[own]);
                    let [x, y] = [0, 1].map(|axis| {
                        let shifts = i64::from(before[own][axis]) - i64::from(before[other][axis]);
                        (sites[axis] << self.relaxer.bits) + shifts
                    });
                    let overlap = (gap - libm::sqrt((x * x + y * y) as f64)).max(0.0);
                    let urgency = gap / (gap - overlap).max(0.4 * gap);
                    let [x, y] = if [x, y] == [0; 2] { sites } else { [x, y] };
                    let [x, y] = if x * y == 0 { [x - y, x + y] } else { [x, y] };
                    for (push, way) in push.iter_mut().zip([x, y]) {
                        let way = way as f64 / libm::sqrt((x * x + y * y) as f64);
                        *push += (way * (overlap * urgency * urgency) * 0.5) as i64;
                    }
                }
                let stride = (0.15 * gaps[own]) as i64;
                let [x, y] = push.map(|push| push.clamp(-stride, stride));
                let least = self.footing(point, before[own])?.0.max(1);
                let moves = [[x, y], [x, 0], [0, y], [x / 2, y / 2]];
                if let Some(to) = self
                    .first_onto((point, before[own]), moves, least)?
                    .filter(|_| [x, y] != [0; 2])
                {
                    moved[own].go_to(to, round);
                }
            }
        }
        Ok(())
    }
}
