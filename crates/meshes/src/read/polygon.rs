//! Cuts a face into triangles.

/// Ear clipping can take quadratic time, so a face with more corners than this is cut as a fan.
const MOST_CORNERS: usize = 20_000;

/// The corners of triangles that cover a polygon, and run the same way round.
pub(crate) fn triangles(outline: &[[f64; 3]]) -> Vec<[usize; 3]> {
    let way = |corner: usize| [0, 1, 2].map(|axis| outline[corner][axis] - outline[0][axis]);
    let normal = |&[_, b, c]: &[usize; 3]| {
        let (b, c) = (way(b), way(c));
        [b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]]
    };
    let fan: Vec<_> = (2..outline.len()).map(|corner| [0, corner - 1, corner]).collect();
    let whole = fan
        .iter()
        .map(normal)
        .fold([0.0; 3], |sum, own| [0, 1, 2].map(|axis| sum[axis] + own[axis]));
    let is_folded = |own: [f64; 3]| own[0] * whole[0] + own[1] * whole[1] + own[2] * whole[2] < 0.0;
    let is_sound = outline.len() <= MOST_CORNERS && whole.iter().all(|x| x.is_finite());
    if !is_sound || !fan.iter().map(normal).any(is_folded) {
        return fan;
    }
    let up = (1..3)
        .fold(0, |best, axis| if whole[axis].abs() > whole[best].abs() { axis } else { best });
    let flat =
        |corner: usize| [way(corner)[(up + 1) % 3], way(corner)[(up + 2) % 3] * whole[up].signum()];
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut((0..outline.len()).map(flat), &[], &mut corners);
    let turned = |&[a, b, c]: &[usize; 3]| {
        let [p, q, r] = [a, b, c].map(flat);
        if (q[0] - p[0]) * (r[1] - p[1]) < (q[1] - p[1]) * (r[0] - p[0]) {
            [a, c, b]
        } else {
            [a, b, c]
        }
    };
    corners.as_chunks().0.iter().map(turned).collect()
}
