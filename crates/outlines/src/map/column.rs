//! A property of every feature, and the numbers that people mean by it.

use crate::text::quoted;
use crate::{Result, error};

/// What stands for no value.
const BLANKS: [&str; 10] = ["", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"];

/// A value that is not empty.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// A whole number, which may be too long for an `f64`.
    Whole(i64),
    /// Any other finite number.
    Number(f64),
    /// Text.
    Text(String),
}

/// One property of a map's features.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    name: String,
    /// The cells that are not empty, each with its feature.
    cells: Vec<(usize, Cell)>,
    pub(super) rows: usize,
}

/// A column as numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Numbers {
    /// One for each feature, or `None` for an empty cell.
    pub values: Vec<Option<f64>>,
    /// How many were text.
    pub from_text: usize,
    /// A cell such as `1,234` and what it was taken for, if no other cell settles that.
    pub guess: Option<(String, f64)>,
}

impl Column {
    #[cfg_attr(
        not(any(feature = "geojson", feature = "geopackage", feature = "shapefile")),
        expect(dead_code)
    )]
    pub(super) fn new(name: String) -> Self {
        Self { name, cells: Vec::new(), rows: 0 }
    }

    /// Rows come in order.
    #[cfg_attr(
        not(any(feature = "geojson", feature = "geopackage", feature = "shapefile")),
        expect(dead_code)
    )]
    pub(super) fn set(&mut self, row: usize, cell: Option<Cell>) {
        let is_sound = |cell: &Cell| !matches!(cell, Cell::Number(number) if !number.is_finite());
        self.cells.extend(cell.filter(is_sound).map(|cell| (row, cell)));
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A feature's value.
    pub fn get(&self, feature: usize) -> Option<&Cell> {
        let at = self.cells.binary_search_by_key(&feature, |&(row, _)| row).ok()?;
        Some(&self.cells[at].1)
    }

    /// Reads text as numbers too, with a decimal point or comma and with thousands grouped. The
    /// whole column decides which mark is which.
    ///
    /// # Errors
    /// Some text is no number.
    pub fn numbers(&self) -> Result<Numbers> {
        let texts = self
            .cells
            .iter()
            .filter_map(|(_, cell)| if let Cell::Text(text) = cell { Some(text) } else { None });
        let settled =
            texts.clone().find_map(|text| match (spelled(text, '.'), spelled(text, ',')) {
                (Some(_), None) => Some('.'),
                (None, Some(_)) => Some(','),
                _ => None,
            });
        let mut numbers = Numbers { values: vec![None; self.rows], from_text: 0, guess: None };
        for (row, cell) in &self.cells {
            numbers.values[*row] = Some(match cell {
                Cell::Whole(number) => *number as f64,
                Cell::Number(number) => *number,
                Cell::Text(text) if BLANKS.contains(&&*text.trim().to_lowercase()) => continue,
                Cell::Text(text) => {
                    let number = spelled(text, settled.unwrap_or('.')).ok_or_else(|| {
                        let like = if spelled(text, '.').or(spelled(text, ',')).is_some() {
                            " like the others"
                        } else {
                            ""
                        };
                        error!(
                            "feature {row} has {} in the column {}, which is not a number{like}",
                            quoted(text),
                            quoted(&self.name)
                        )
                    })?;
                    if settled.is_none() && spelled(text, ',') != Some(number) {
                        numbers.guess.get_or_insert((text.trim().into(), number));
                    }
                    numbers.from_text += 1;
                    number
                }
            });
        }
        Ok(numbers)
    }
}

/// The number in `text`, if `mark` is its decimal mark and any other groups thousands.
fn spelled(text: &str, mark: char) -> Option<f64> {
    let text = text.trim().replace('−', "-");
    let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
    let groups: Vec<_> =
        whole.split(['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’', '_']).collect();
    let lead = groups[0].trim_start_matches(['+', '-']);
    let is_grouped = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let point = if fraction.is_empty() { "" } else { "." };
    let number: f64 = format!("{}{point}{fraction}", groups.concat()).parse().ok()?;
    (number.is_finite() && (groups.len() == 1 || is_grouped)).then_some(number)
}
