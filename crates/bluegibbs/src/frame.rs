//! From lattice sites to the user's units.

use bluegibbs_dag::random::block;
use bluegibbs_engine::{Motion, Placed, Places};
use bluegibbs_model::{Rect, require};
use bluegibbs_tile::Mark;

use crate::error::positive;
use crate::{Boundary, Result};

/// A rectangle lies within this many sites of the origin, so that an `f64` still places points
/// well inside their sites.
const FARTHEST_SITE: f64 = (1u64 << 48) as f64;

/// Adding and taking away 1.5·2⁵² rounds to a whole number without a call.
const MAGIC: f64 = 6_755_399_441_055_744.0;

/// A side of this many sites may have been cut short, and is refused. Only 32-bit targets get there.
const TOO_LONG: usize = usize::MAX / 2;

pub(crate) fn check_sides(columns: usize, rows: usize) -> Result<()> {
    let fits = columns.max(rows) < TOO_LONG;
    Ok(require(fits, "a side of the lattice", "longer", "below 2^31 sites on a 32-bit target")?)
}

/// A point in the user's units: the world's, or an image's pixels. The y axis points down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub(crate) position: [f64; 2],
    pub(crate) mark: Mark,
}

impl Point {
    /// The position across.
    pub fn x(&self) -> f64 {
        self.position[0]
    }

    /// The position down.
    pub fn y(&self) -> f64 {
        self.position[1]
    }

    /// The class or ink, from 0.
    pub fn class(&self) -> usize {
        self.mark.class.into()
    }

    /// The lattice site that the point started from, which no other point of the pattern has, unless
    /// that is of another ink which overprints.
    pub fn site(&self) -> (i64, i64) {
        (self.mark.x, self.mark.y)
    }

    /// 64 well-mixed bits of the [`site`](Self::site), the same in every query and release. Take
    /// attributes such as size or rotation from them.
    pub fn id(&self) -> u64 {
        let Mark { x, y, .. } = self.mark;
        let [low, high, ..] =
            block([0; 2], [x as u32, (x >> 32) as u32, y as u32, (y >> 32) as u32]);
        u64::from(high) << 32 | u64::from(low)
    }
}

impl Placed for Point {
    fn parts(&mut self) -> (&mut [f64; 2], &mut Mark) {
        (&mut self.position, &mut self.mark)
    }
}

/// How far points keep from the ends of each axis. One that wraps has none.
pub(crate) fn insets(inset: Option<f64>, boundary: Boundary) -> Result<[f64; 2]> {
    let (inset, wraps) = (inset.unwrap_or(0.0), boundary.of_lattice().wraps());
    require(inset >= 0.0 && inset.is_finite(), "the inset", inset, "0 or a positive number")?;
    let advice = "0 on a periodic boundary, which has no edge (periodic-x and periodic-y have two)";
    require(inset == 0.0 || wraps.contains(&false), "the inset", inset, advice)?;
    Ok(wraps.map(|wraps| if wraps { 0.0 } else { inset }))
}

/// A half-open rectangle in the user's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Area {
    pub(crate) origin: [f64; 2],
    pub(crate) size: [f64; 2],
}

impl Area {
    pub(crate) fn new(origin: [f64; 2], size: [f64; 2]) -> Result<Self> {
        for (name, side) in [("the width", size[0]), ("the height", size[1])] {
            require(
                (1e-9..=1e15).contains(&positive(name, side)?),
                name,
                side,
                "from 1e-9 to 1e15",
            )?;
        }
        for coordinate in origin {
            require(coordinate.abs() <= 1e15, "the origin", coordinate, "within ±1e15")?;
        }
        Ok(Self { origin, size })
    }

    /// What is left within these insets.
    pub(crate) fn shrunk(&self, insets: [f64; 2]) -> Result<Self> {
        let size = [0, 1].map(|axis| self.size[axis] - 2.0 * insets[axis]);
        let limit = format_args!("less than half a side of {}x{}", self.size[0], self.size[1]);
        require(size[0].min(size[1]) > 0.0, "the inset", insets[0].max(insets[1]), limit)?;
        Self::new([0, 1].map(|axis| self.origin[axis] + insets[axis]), size)
    }

    /// The site at each corner on a lattice of this pitch through the world's origin.
    fn corners(&self, pitch: f64) -> Result<[i64; 4]> {
        let [[x, y], [width, height]] = [self.origin, self.size];
        let corners = [x, y, x + width, y + height].map(|edge| edge / pitch);
        let farthest = corners.iter().fold(0.0, |farthest, edge| edge.abs().max(farthest));
        require(
            farthest <= FARTHEST_SITE,
            "the distance from the origin in lattice sites",
            farthest,
            "at most 2^48",
        )?;
        Ok(corners.map(|edge| edge.floor() as i64))
    }

    /// The columns and rows of about `sites` square sites over this rectangle. A strip gets
    /// narrower ones, to be `across` sites wide.
    pub(crate) fn lattice(&self, sites: f64, across: f64) -> [usize; 2] {
        let [width, height] = self.size;
        let short = (sites * width.min(height) / width.max(height)).sqrt().round();
        let short = short.max(if sites >= across * across { across } else { 1.0 });
        let long = (sites / short).round().max(1.0);
        (if width < height { [short, long] } else { [long, short] })
            .map(|side| (side.min(1e15) as usize).min(TOO_LONG))
    }
}

/// What happens to a point that lands outside the area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Edge {
    Dropped,
    Wrapped,
    Clamped,
}

/// The place of a lattice in the user's units.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// The whole rectangle or image.
    pub(crate) area: Area,
    /// What the lattice covers.
    inner: Area,
    /// From that to the image, if it is only a part.
    #[cfg(feature = "files")]
    crop: Option<bluegibbs_io::Crop>,
    pub(crate) pitch: [f64; 2],
    /// Coordinates are rounded to this many decimals, so that text files hold them exactly.
    #[cfg_attr(not(feature = "files"), expect(dead_code))]
    pub(crate) decimals: u32,
    /// Along each axis.
    edges: [Edge; 2],
    /// This site's corner is at this position.
    anchor: ([i64; 2], [f64; 2]),
    /// The sites in one unit of a shift.
    unit: f64,
    /// How many sites above its own a point may end up.
    rise: f64,
    rounding: f64,
}

impl Frame {
    /// A view of the endless lattice through the origin, and the sites whose points it can show.
    pub(crate) fn view(area: Area, pitch: f64, motion: Option<Motion>) -> Result<(Self, Rect)> {
        let [left, top, right, bottom] = area.corners(pitch)?;
        let sites = Rect { left, top, right: right + 1, bottom: bottom + 1 }
            .grown(motion.map_or(0, |motion| motion.roam) as i64 + 1);
        Ok((Self::new(area, [pitch; 2], [Edge::Dropped; 2], ([0; 2], [0.0; 2]), motion), sites))
    }

    /// The first site of a lattice of this size that is stretched over `area`.
    pub(crate) fn fitted_sites(area: Area, [columns, rows]: [usize; 2]) -> Result<Rect> {
        check_sides(columns, rows)?;
        let [left, ..] = area.corners(area.size[0] / columns as f64)?;
        let [_, top, ..] = area.corners(area.size[1] / rows as f64)?;
        Ok(Rect::new(left, top, columns, rows))
    }

    /// `sites` stretched over `area`.
    pub(crate) fn fitted(
        area: Area,
        sites: Rect,
        wraps: [bool; 2],
        motion: Option<Motion>,
    ) -> Self {
        let pitch = [area.size[0] / sites.width() as f64, area.size[1] / sites.height() as f64];
        let edges = wraps.map(|wraps| if wraps { Edge::Wrapped } else { Edge::Clamped });
        let frame = Self::new(area, pitch, edges, ([sites.left, sites.top], area.origin), motion);
        Self {
            rise: if wraps[1] && motion.is_some() { f64::INFINITY } else { frame.rise },
            ..frame
        }
    }

    /// Turns a torus up by the distance that points roam. None then wraps from the bottom to the
    /// top, so pictures can be written from the top down.
    pub(crate) fn turned_up(mut self, roam: usize) -> Self {
        self.anchor.0[1] += roam as i64;
        Self { rise: roam as f64, ..self }
    }

    /// Puts the lattice's area within a larger one.
    pub(crate) fn within(self, area: Area) -> Self {
        Self { area, ..self }
    }

    /// Takes the lattice's area for this part of the image.
    #[cfg(feature = "files")]
    pub(crate) fn cropped(self, crop: bluegibbs_io::Crop) -> Self {
        Self { crop: (self.inner != self.area).then_some(crop), ..self }
    }

    /// From the lattice's area to the whole.
    #[inline(always)]
    #[cfg_attr(not(feature = "files"), expect(unused_variables))]
    fn unfolded(&self, axis: usize, at: f64) -> f64 {
        #[cfg(feature = "files")]
        if let Some(crop) = &self.crop {
            return self.rounded(crop.unfold(axis, at));
        }
        at
    }

    /// The numbers that coordinates take.
    pub(crate) fn places(&self) -> Places {
        let Area { origin, size } = self.inner;
        let inside =
            |axis: usize, at: f64| self.unfolded(axis, self.inside(axis, self.rounded(at)));
        Places {
            steps: self.rounding,
            lowest: [0, 1].map(|axis| inside(axis, origin[axis])),
            highest: [0, 1].map(|axis| inside(axis, origin[axis] + size[axis])),
        }
    }

    /// Allows for points that a later step moves up by this many sites.
    #[cfg(feature = "files")]
    pub(crate) fn with_slack(self, sites: f64) -> Self {
        Self { rise: self.rise + sites, ..self }
    }

    fn new(
        area: Area,
        pitch: [f64; 2],
        edges: [Edge; 2],
        anchor: ([i64; 2], [f64; 2]),
        motion: Option<Motion>,
    ) -> Self {
        let steps_per_site = if motion.is_some() { 500.0 } else { 50.0 };
        let decimals = libm::ceil(libm::log10(steps_per_site / pitch[0].min(pitch[1])))
            .clamp(2.0, 15.0) as u32;
        let (unit, rise) = motion.map_or((0.0, 0.0), |motion| (motion.unit, motion.roam as f64));
        Self {
            area,
            inner: area,
            #[cfg(feature = "files")]
            crop: None,
            pitch,
            decimals,
            edges,
            anchor,
            unit,
            rise,
            rounding: 10u64.pow(decimals) as f64,
        }
    }

    /// Where a mark lies, unless the area does not show it.
    #[inline(always)]
    pub(crate) fn place(&self, mark: Mark) -> Option<Point> {
        Some(Point {
            position: [
                self.unfolded(0, self.along(0, mark.x, mark.shift[0])?),
                self.unfolded(1, self.along(1, mark.y, mark.shift[1])?),
            ],
            mark,
        })
    }

    /// Fills an empty `points` with the same for many `marks`. Most lie well inside, and need no choices.
    pub(crate) fn place_all(&self, marks: &[Mark], points: &mut Vec<Point>) {
        let &Self { inner: Area { origin, size }, anchor, pitch, unit, rounding, .. } = self;
        let is_plain = self.inner == self.area
            && (0..2).all(|axis| (origin[axis].abs() + size[axis]) * rounding < MAGIC / 8.0);
        let lowest = origin.map(|start| start + 1.0 / rounding);
        let highest = [0, 1].map(|axis| origin[axis] + size[axis] - 1.0 / rounding);
        let mut hides_some = false;
        points.extend(marks.iter().map(|&mark| {
            let along = |axis: usize, site: i64| {
                let sites =
                    (site - anchor.0[axis]) as f64 + 0.5 + f64::from(mark.shift[axis]) * unit;
                ((anchor.1[axis] + sites * pitch[axis]) * rounding + MAGIC - MAGIC) / rounding
            };
            let position = [along(0, mark.x), along(1, mark.y)];
            let is_inside =
                |axis: usize| position[axis] > lowest[axis] && position[axis] < highest[axis];
            if is_plain && is_inside(0) && is_inside(1) {
                return Point { position, mark };
            }
            self.place(mark).unwrap_or_else(|| {
                hides_some = true;
                Point { position: [f64::NAN; 2], mark }
            })
        }));
        if hides_some {
            points.retain(|point| !point.position[0].is_nan());
        }
    }

    #[inline(always)]
    fn along(&self, axis: usize, site: i64, shift: i16) -> Option<f64> {
        let (start, size) = (self.inner.origin[axis], self.inner.size[axis]);
        let sites = (site - self.anchor.0[axis]) as f64 + 0.5 + f64::from(shift) * self.unit;
        let mut offset = sites * self.pitch[axis];
        if self.edges[axis] == Edge::Wrapped && !(0.0..size).contains(&offset) {
            offset = offset.rem_euclid(size);
        }
        let at = self.rounded(self.anchor.1[axis] + offset);
        match self.edges[axis] {
            _ if (start..start + size).contains(&at) => Some(at),
            Edge::Dropped => None,
            _ => Some(self.inside(axis, at)),
        }
    }

    /// A rounded coordinate, or the next one if it lies just outside the lattice's area.
    fn inside(&self, axis: usize, at: f64) -> f64 {
        let (start, end) =
            (self.inner.origin[axis], self.inner.origin[axis] + self.inner.size[axis]);
        if (start..end).contains(&at) {
            return at;
        }
        let step = if at < start { 1.0 } else { -1.0 } / self.rounding;
        self.rounded(at + step).min(end.next_down()).max(start)
    }

    #[inline]
    fn rounded(&self, value: f64) -> f64 {
        let scaled = value * self.rounding;
        if scaled.abs() < MAGIC / 4.0 { (scaled + MAGIC - MAGIC) / self.rounding } else { value }
    }

    /// A `y` that no point of this row of sites or a later one lies above.
    pub(crate) fn top_of(&self, row: i64) -> f64 {
        let sites = (row - self.anchor.0[1]) as f64 - self.rise - 1.0;
        self.unfolded(1, (self.anchor.1[1] + sites * self.pitch[1]).max(self.inner.origin[1]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_marks_go_where_each_would() {
        let (motion, sites) = (Some(Motion { unit: 1.0 / 64.0, roam: 2 }), Rect::new(-3, 5, 9, 7));
        let shifts = || (-128..=128).step_by(8).map(|shift| [shift, -shift / 2]);
        let mark = |(x, y)| shifts().map(move |shift| Mark { x, y, shift, ..Mark::default() });
        let marks = Vec::from_iter(sites.sites().flat_map(mark));
        for origin in [[-1.5, 2.5], [9e14, 0.0]] {
            let area = Area::new(origin, [4.5, 3.5]).unwrap();
            let fitted = |wraps| Frame::fitted(area, sites, wraps, motion);
            let view = Frame::view(area, 0.5, motion).ok().map(|(view, _)| view);
            for frame in [fitted([true, false]), fitted([false, true])].into_iter().chain(view) {
                let mut all = Vec::new();
                frame.place_all(&marks, &mut all);
                assert!(all.len() > marks.len() / 2);
                assert_eq!(all, Vec::from_iter(marks.iter().filter_map(|&it| frame.place(it))));
            }
        }
    }
}
