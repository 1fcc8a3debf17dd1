//! A line keeps to the ink.

use bluegibbs_io::{Canvas, Dot, Style};

use crate::Random;
use crate::points::rows;

/// The lengths of the strokes across white, of a line through dots a unit apart on `is_ink`.
fn jumps(seed: u64, is_ink: impl Fn(f64, f64) -> bool) -> Vec<f64> {
    let mut random = Random(seed);
    let cells = (0..90 * 60).map(|cell| [cell % 90, cell / 90].map(f64::from));
    let spots = cells.map(|cell| cell.map(|at| at + 0.25 + 0.5 * random.unit()));
    let dots = Vec::from_iter(spots.filter(|&[x, y]| is_ink(x, y)).map(|[x, y]| Dot::new(x, y)));
    let line = rows(&Canvas::new(0.0, 0.0, 90.0, 60.0), &Style::new().line(true), &dots);
    assert_eq!(line.len(), dots.len());
    let lengths =
        line.windows(2).map(|ends| (ends[0][0] - ends[1][0]).hypot(ends[0][1] - ends[1][1]));
    lengths.filter(|&length| length > 4.0).collect()
}

#[test]
fn a_line_stays_on_connected_ink() {
    for seed in 0..4 {
        let comb = |x: f64, y: f64| x % 12.0 < 6.0 || y > 52.0;
        let letter_c = |x: f64, y: f64| {
            (18.0..28.0).contains(&(x - 45.0).hypot(y - 30.0))
                && (x < 45.0 || (y - 30.0).abs() > 4.0)
        };
        let meander =
            |x: f64, y: f64| y % 10.0 < 5.0 || if y % 20.0 < 10.0 { x > 85.0 } else { x < 5.0 };
        assert_eq!([jumps(seed, comb), jumps(seed, letter_c), jumps(seed, meander)], [[0.0; 0]; 3]);
    }
}

#[test]
fn separate_pieces_are_joined_by_few_short_strokes() {
    for seed in 0..4 {
        // Six bars in a row, and then 24 squares in a grid, all five units apart. The squares need 23
        // strokes, and a line there and back would take 46.
        let bars = jumps(seed, |x, _| x % 15.0 < 10.0);
        let squares = jumps(seed, |x, y| x % 15.0 < 10.0 && y % 15.0 < 10.0);
        assert_eq!(bars.len(), 5);
        assert!(squares.len() <= 34, "{squares:?}");
        assert!(bars.iter().chain(&squares).all(|&length| length < 10.0), "{bars:?} {squares:?}");
    }
}
