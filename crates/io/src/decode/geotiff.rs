//! The tags that put a TIFF on a map.

use super::ifd::{Directory, ORIENTATION};
use crate::Georeference;
use crate::store::Store;

const PIXEL_SCALE: u16 = 33550;
const TIE_POINTS: u16 = 33922;
const TRANSFORMATION: u16 = 34264;
const KEYS: u16 = 34735;

const MODEL_TYPE: u64 = 1024;
const PROJECTED: u64 = 1;
const RASTER_TYPE: u64 = 1025;
const PIXEL_IS_POINT: u64 = 2;
const GEOGRAPHIC_SYSTEM: u64 = 2048;
const PROJECTED_SYSTEM: u64 = 3072;
/// Codes from here on are the user's own.
const USER_DEFINED: u64 = 32767;

/// `None` unless the tags give an affine map of an upright picture.
pub(crate) fn georeference(source: &Store) -> Option<Georeference> {
    let directory = Directory::first(source).ok()?;
    directory.number(ORIENTATION).ok()?.is_none_or(|orientation| orientation == 1).then_some(())?;
    let tied = || {
        let ([across, up], [column, row, _, x, y]) =
            (directory.reals(PIXEL_SCALE)?, directory.reals(TIE_POINTS)?);
        Some([across, 0.0, x - column * across, 0.0, -up, y + row * up])
    };
    let matrix = directory.reals(TRANSFORMATION).map(|[a, b, _, c, d, e, _, f]| [a, b, c, d, e, f]);
    let [a, b, c, d, e, f] =
        matrix.or_else(tied).filter(|[a, b, _, d, e, _]| (a * e - b * d).is_normal())?;

    // Each key has four numbers: its name, where its value is (0 for here), a count and the value.
    let keys = directory.list(KEYS).ok().flatten();
    let key = |name: u64| {
        let keys = keys?;
        let number = |entry: u64, field: u64| keys.get(source, 4 * entry + field).ok();
        let entry = (1..keys.len.min(4096) / 4).find(|&entry| number(entry, 0) == Some(name))?;
        number(entry, 3).filter(|_| number(entry, 1) == Some(0))
    };
    let is_projected = key(MODEL_TYPE) == Some(PROJECTED) || key(PROJECTED_SYSTEM).is_some();
    let code = key(if is_projected { PROJECTED_SYSTEM } else { GEOGRAPHIC_SYSTEM });
    let shift = if key(RASTER_TYPE) == Some(PIXEL_IS_POINT) { 0.5 } else { 0.0 };
    let epsg = code.filter(|code| (1..USER_DEFINED).contains(code)).map(|code| code as u32);
    Some(Georeference::new([a, b, c - shift * (a + b), d, e, f - shift * (d + e)], epsg))
}
