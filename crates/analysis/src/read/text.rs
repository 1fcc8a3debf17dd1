//! Delimited text: lines, fields and rows.

use std::mem::take;

use super::layout::{Layout, NAME_THE_COLUMNS};
use super::number::{self, Marks};
use super::{PointFile, Sets};
use crate::points::{Classes, Label};
use crate::{Error, PointSet};

/// What a spreadsheet's last row is called when it is no point.
const SUMMARIES: [&str; 5] = ["total", "totals", "sum", "mean", "average"];
const FEWEST_NUMBERED_ROWS: usize = 4;

pub(super) fn parse(text: &str, sets: Sets) -> Result<PointFile, Error> {
    parse_as(text, Layout::detect(lines(text))?, sets)
}

pub(super) fn parse_as(text: &str, mut layout: Layout, sets: Sets) -> Result<PointFile, Error> {
    let mut file = PointFile { sets: Vec::new(), origin: None, size: None, notes: Vec::new() };
    if !layout.named && layout.class.is_some() && rows_are_numbered(text, &layout) {
        layout.position = layout.position.map(|column| column + 1);
        (layout.class, layout.named) = (None, true);
        file.notes.push(format!(
            "The first column counts the rows, so the next two were taken for x and y. If that is \
             wrong, {NAME_THE_COLUMNS}."
        ));
    }
    let mut marks = Marks::new(layout.delimiter == b';');
    let (mut points, mut classes, mut row) = (Vec::new(), Classes::default(), Vec::new());
    for (line, starts_set) in rows(text, layout.first_line) {
        if starts_set && sets == Sets::Part {
            file.sets.push(PointSet::from_parts(take(&mut points), take(&mut classes))?);
        }
        split(line.text, layout.delimiter, &mut row);
        if row.len() > layout.columns {
            return Err(line.error(format!(
                "there are {} fields, not {}; name every column, and part numbers that have \
                 decimal commas with semicolons",
                row.len(),
                layout.columns
            )));
        }
        if !layout.named && row.iter().take(layout.position[0]).any(|field| !field.is_empty()) {
            return Err(line.error(format!(
                "a column that is empty on line {} has a value here; mend that line, or \
                 {NAME_THE_COLUMNS}",
                layout.first_line
            )));
        }
        let is_summary = |name: &&str| SUMMARIES.iter().any(|word| name.eq_ignore_ascii_case(word));
        if layout.class != Some(0) && row.first().is_some_and(is_summary) {
            return Err(
                line.error("this row sums up the others; remove it, or start it with #".into())
            );
        }
        let field = |at: usize, name: &str| {
            let field = row.get(at).copied().filter(|field| !field.is_empty());
            field.ok_or_else(|| line.error(format!("{name} is missing")))
        };
        let mut coordinate = |axis: usize, name: &str| {
            let field = field(layout.position[axis], name)?;
            marks.coordinate(field, line.number).map_err(|cause| line.error(cause))
        };
        points.push([coordinate(0, "x")?, coordinate(1, "y")?]);
        if let Some(at) = layout.class {
            let pushed = label(field(at, "the class")?).and_then(|label| classes.push(label));
            pushed.map_err(|cause| match layout.named {
                true => line.error(cause),
                false => line.error(format!(
                    "{cause}; if the third column does not hold classes, {NAME_THE_COLUMNS}"
                )),
            })?;
        }
    }
    marks.finish()?;
    file.sets.push(PointSet::from_parts(points, classes)?);
    Ok(file)
}

/// The rows from `first_line` on, and whether only a lone `#` parts each from the row before.
pub(super) fn rows(text: &str, first_line: usize) -> impl Iterator<Item = (Line<'_>, bool)> {
    let mut parted = None;
    lines(text).filter(move |line| line.number >= first_line).filter_map(move |line| {
        if line.comment {
            parted = Some(parted.unwrap_or(true) && line.text.trim().is_empty());
        }
        (!line.comment).then(|| (line, parted.take().unwrap_or(false)))
    })
}

/// Whether the first column counts up from 0 or 1, in every set, for too long to be chance.
fn rows_are_numbered(text: &str, layout: &Layout) -> bool {
    let (mut row, mut next, mut count) = (Vec::new(), None, 0);
    let counts = rows(text, layout.first_line).all(|(line, starts_set)| {
        split(line.text, layout.delimiter, &mut row);
        let number = row.get(layout.position[0]).and_then(|field| number::parse(field));
        let Some((number, _)) = number else { return false };
        let starts = (next.is_none() || starts_set) && (number == 0.0 || number == 1.0);
        count += 1;
        next.replace(number + 1.0) == Some(number) || starts
    });
    counts && count >= FEWEST_NUMBERED_ROWS
}

fn label(field: &str) -> Result<Label, String> {
    match number::parse(field) {
        Some((value, _)) => Label::from_number(value),
        None => Ok(Label::Name(field.into())),
    }
}

/// A line that is not blank. A comment's text lacks its marker.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) text: &'a str,
    pub(super) comment: bool,
}

impl Line<'_> {
    pub(super) fn error(&self, problem: String) -> Error {
        Error::Line { line: self.number, problem }
    }
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let lines = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    // A DOS end-of-file mark, or the byte-order mark of a file that was appended.
    let lines = lines.map(|line| line.trim_matches(['\u{1a}', '\u{feff}']));
    let filler = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"');
    lines.zip(1..).filter(move |(text, _)| !text.chars().all(filler)).map(|(text, number)| {
        let start = text.trim_start();
        let remark = ["#", "%", "//", "```"].iter().find_map(|marker| start.strip_prefix(marker));
        // `#N/A` and its kin are a spreadsheet's failed cells, and `#,x,y` heads row numbers.
        let remark = remark.filter(|rest| !is_failed_cell(rest) && !rest.starts_with([',', ';']));
        Line { number, text: remark.unwrap_or(text), comment: remark.is_some() }
    })
}

fn is_failed_cell(after_hash: &str) -> bool {
    ["N/A", "DIV/0!", "VALUE!", "REF!", "NUM!", "NAME?"].iter().any(|c| after_hash.starts_with(c))
}

/// Fills `fields` with the trimmed, unquoted fields of a line, less empty ones at the end and a
/// closing `# remark`. The delimiter `b' '` stands for any run of blanks.
pub(super) fn split<'a>(line: &'a str, delimiter: u8, fields: &mut Vec<&'a str>) {
    fields.clear();
    let mut push = |field: &'a str| {
        let field = field.trim();
        if delimiter != b' ' || !field.is_empty() {
            fields.push(unquote(field));
        }
    };
    let bytes = line.as_bytes();
    let (mut start, mut end, mut in_quotes) = (0, line.len(), false);
    for (at, &byte) in bytes.iter().enumerate() {
        if byte == b'"' && (in_quotes || bytes[at + 1..].contains(&b'"')) {
            in_quotes = !in_quotes;
        } else if in_quotes {
            continue;
        } else if byte == delimiter || (delimiter == b' ' && byte == b'\t') {
            push(&line[start..at]);
            start = at + 1;
        } else if byte == b'#'
            && at > 0
            && bytes[at - 1] == b' '
            && bytes.get(at + 1) == Some(&b' ')
        {
            end = at;
            break;
        }
    }
    push(&line[start..end]);
    while fields.pop_if(|field| field.is_empty()).is_some() {}
}

fn unquote(field: &str) -> &str {
    let inside = |quote| field.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).map_or(field, str::trim)
}
