//! Numbers as locales write them, and the check that one file writes them one way.

use crate::Error;
use crate::error::quoted;

/// The value of a field, and its decimal mark if it has one.
pub(super) fn parse(field: &str) -> Option<(f64, Option<char>)> {
    if let Ok(value) = field.parse() {
        return Some((value, field.contains('.').then_some('.')));
    }
    let field = field.replace('\u{2212}', "-");
    let (whole, mark, fraction) = match field.rfind(['.', ',']) {
        Some(at) => (&field[..at], field[at..].chars().next(), &field[at + 1..]),
        None => (field.as_str(), None, "0"),
    };
    let digit = |c: char| c.is_ascii_digit();
    if !whole.ends_with(digit) || !fraction.starts_with(digit) {
        return None;
    }
    // Spaces never group digits: they may be what parts the columns.
    let grouping =
        |c| Some(c) != mark && matches!(c, '.' | ',' | '\'' | '’' | '\u{a0}' | '\u{202f}');
    if whole.split(grouping).skip(1).any(|group| group.len() != 3) {
        return None;
    }
    let value = format!("{}.{fraction}", whole.replace(grouping, "")).parse().ok()?;
    Some((value, mark))
}

/// Whether the one comma in `field` could as well group thousands, as in 1,234.
fn could_be_grouped(field: &str) -> bool {
    field.trim_start_matches(['-', '+', '\u{2212}']).split_once(',').is_some_and(|(high, low)| {
        (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3
    })
}

/// The decimal marks that a file's coordinates have used so far.
#[derive(Default)]
pub(super) struct Marks<'a> {
    first: Option<(char, usize, &'a str)>,
    comma_is_decimal: bool,
}

impl<'a> Marks<'a> {
    /// Semicolons between columns are the sign of a locale whose decimal mark is the comma.
    pub(super) fn new(semicolons: bool) -> Self {
        Self { comma_is_decimal: semicolons, ..Self::default() }
    }

    pub(super) fn coordinate(&mut self, field: &'a str, line: usize) -> Result<f64, String> {
        let (value, mark) = parse(field)
            .filter(|(value, _)| value.is_finite())
            .ok_or_else(|| format!("{} is not a finite number", quoted(field)))?;
        let Some(mark) = mark else { return Ok(value) };
        let (first_mark, first_line, first) = *self.first.get_or_insert((mark, line, field));
        if mark != first_mark {
            return Err(format!(
                "{} and {} (line {first_line}) have different decimal marks; use one mark and \
                 no thousands separators",
                quoted(field),
                quoted(first)
            ));
        }
        self.comma_is_decimal = self.comma_is_decimal || (mark == ',' && !could_be_grouped(field));
        Ok(value)
    }

    pub(super) fn finish(self) -> Result<(), Error> {
        match self.first {
            Some((',', line, field)) if !self.comma_is_decimal => Err(Error::Line {
                line,
                problem: format!(
                    "the comma in {} could be a decimal mark or a thousands separator; save the \
                     numbers with decimal points and no separators",
                    quoted(field)
                ),
            }),
            _ => Ok(()),
        }
    }
}
