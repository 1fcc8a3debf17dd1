//! Works out, from the top of a text file, where the rows start and what their columns mean.

use super::number;
use super::text::{Line, split};
use crate::Error;
use crate::error::quoted;

/// In the order tried. The space, which stands for any run of blanks, precedes the comma so
/// that `1,5 2,5` is two numbers.
const ROW_DELIMITERS: [u8; 5] = *b";\t| ,";
/// Names may hold spaces, so here the space comes last.
const HEADER_DELIMITERS: [u8; 5] = *b";\t|, ";
const CLASS_NAMES: [&str; 4] = ["class", "classes", "class_id", "ink"];
/// What x and y may be called, in the order tried.
const AXIS_NAMES: [[&str; 2]; 6] = [
    ["x", "y"],
    ["lon", "lat"],
    ["lng", "lat"],
    ["long", "lat"],
    ["longitude", "latitude"],
    ["easting", "northing"],
];
/// The headers that R and pandas write over row names and two columns without names.
const DEFAULT_HEADERS: [[&str; 3]; 3] = [["", "v1", "v2"], ["", "x1", "x2"], ["", "0", "1"]];
const MAX_TITLE_LINES: usize = 1000;

pub(super) const NAME_THE_COLUMNS: &str = "add a header that names the columns x and y";

pub(super) struct Layout {
    pub(super) first_line: usize,
    pub(super) delimiter: u8,
    pub(super) columns: usize,
    pub(super) position: [usize; 2],
    pub(super) class: Option<usize>,
    /// Whether a header named the columns.
    pub(super) named: bool,
    /// What it called them, in lower case.
    pub(super) names: Vec<String>,
}

impl Layout {
    pub(super) fn detect<'a>(mut lines: impl Iterator<Item = Line<'a>>) -> Result<Self, Error> {
        let mut header: Option<Header> = None;
        let mut titles = Vec::new();
        while let Some(line) = lines.next() {
            if !line.comment {
                if let Some(layout) = header.as_ref().map(|h| h.fit(line)).transpose()?.flatten() {
                    return Ok(layout);
                }
                let is_default_header = Header::parse(line).is_some_and(|h| h.is_default());
                if !is_default_header && let Some(layout) = Self::unnamed(line)? {
                    check_start(titles.last(), line, lines.find(|l| !l.comment), &layout)?;
                    return Ok(layout);
                }
                titles.push(line);
            }
            if titles.len() > MAX_TITLE_LINES {
                break;
            }
            // A remark below a real header does not replace it.
            if !line.comment || header.as_ref().is_none_or(|h| h.line.comment) {
                header = Header::parse(line).or(header);
            }
        }
        match titles.iter().find(|t| header.as_ref().is_none_or(|h| t.number > h.line.number)) {
            None => Err(Error::NoPoints),
            Some(line) => Err(line.error(format!(
                "{} does not start with two numbers, nor does any line below; if the points are \
                 in other columns, {NAME_THE_COLUMNS}",
                quoted(line.text)
            ))),
        }
    }

    /// The layout of a row that starts with two numbers.
    fn unnamed(line: Line) -> Result<Option<Self>, Error> {
        for delimiter in ROW_DELIMITERS {
            let row = fields(line, delimiter);
            let start = row.iter().take_while(|field| field.is_empty()).count();
            if !is_number(&row, start) || !is_number(&row, start + 1) {
                continue;
            }
            let count = row.len() - start;
            if count > 3 {
                return Err(line.error(format!(
                    "it is unclear which of {count} columns are x and y; {NAME_THE_COLUMNS}, and \
                     part numbers that have decimal commas with semicolons"
                )));
            }
            // Tabs that only align numbers may give way to spaces further down.
            let only_blanks = delimiter == b'\t' && fields(line, b' ') == row;
            return Ok(Some(Self {
                first_line: line.number,
                delimiter: if only_blanks { b' ' } else { delimiter },
                columns: row.len(),
                position: [start, start + 1],
                class: (count == 3).then_some(start + 2),
                named: false,
                names: Vec::new(),
            }));
        }
        Ok(None)
    }
}

/// Refuses a title that may be a damaged row, and a first row that may be a header.
fn check_start(
    title: Option<&Line>,
    first: Line,
    second: Option<Line>,
    layout: &Layout,
) -> Result<(), Error> {
    if let Some(title) = title {
        let row = fields(*title, layout.delimiter);
        if row.len() == layout.columns && layout.position.iter().any(|&at| is_number(&row, at)) {
            return Err(title.error(format!(
                "{} could be a title or a damaged point; mend it, or start it with #",
                quoted(title.text)
            )));
        }
    }
    let row = fields(first, layout.delimiter);
    let counts_up = matches!(row[layout.position[0]..], ["0", "1"] | ["0", "1", "2"]);
    if counts_up && title.is_none() && second.is_some_and(|line| line.text.contains('.')) {
        return Err(first.error(format!(
            "{} could be a point or the columns' numbers; {NAME_THE_COLUMNS}",
            quoted(first.text)
        )));
    }
    Ok(())
}

/// A line that names an x and a y column. It is the header if the rows fit it.
struct Header<'a> {
    line: Line<'a>,
    delimiter: u8,
    names: Vec<String>,
    axes: [&'static str; 2],
}

impl<'a> Header<'a> {
    fn parse(line: Line<'a>) -> Option<Self> {
        HEADER_DELIMITERS.into_iter().find_map(|delimiter| {
            let names = fields(line, delimiter).iter().map(|name| name.to_lowercase()).collect();
            let mut header = Self { line, delimiter, names, axes: AXIS_NAMES[0] };
            let default = DEFAULT_HEADERS.iter().find(|default| header.names == **default);
            let mut candidates = AXIS_NAMES.into_iter().chain(default.map(|&[_, x, y]| [x, y]));
            header.axes = candidates.find(|&[x, y]| {
                matches!((header.find(x).first(), header.find(y).first()), (Some(x), Some(y)) if x != y)
            })?;
            Some(header)
        })
    }

    fn is_default(&self) -> bool {
        !AXIS_NAMES.contains(&self.axes)
    }

    /// Whether `line` starts with a row name that has no column in the header, as R writes tables.
    fn omits_row_names(&self, line: Line) -> bool {
        let row = fields(line, self.delimiter);
        let quoted_first = line.text.starts_with('"') && !line.text.trim_end().ends_with('"');
        let is_name = quoted_first || (self.delimiter != b',' && row.first() == Some(&"1"));
        !self.line.comment && row.len() == self.names.len() + 1 && is_name
    }

    /// The columns called `word`, or else those with it in their name, as in `pos_x` or `X (mm)`.
    fn find(&self, word: &str) -> Vec<usize> {
        let select = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.names.len()).filter(|&at| test(&self.names[at])).collect()
        };
        let exact = select(&|name| name == word);
        if !exact.is_empty() {
            return exact;
        }
        select(&|name| name.split(|c: char| !c.is_alphanumeric()).any(|part| part == word))
    }

    /// The layout, if `line` is a row under this header.
    fn fit(&self, line: Line) -> Result<Option<Layout>, Error> {
        if self.omits_row_names(line) {
            let names = [&[String::new()], &self.names[..]].concat();
            return Self { names, ..*self }.fit(line);
        }
        let [x, y] = self.axes.map(|name| self.find(name));
        // A comment or a line of words may be prose that mentions x and y: it has to fit exactly.
        let may_be_prose = self.line.comment || (self.delimiter == b' ' && self.names.len() > 3);
        let merit = |delimiter: u8| {
            let row = fields(line, delimiter);
            let numbers = usize::from(is_number(&row, x[0])) + usize::from(is_number(&row, y[0]));
            let same_width = row.len() == self.names.len();
            let same_form = delimiter == self.delimiter && !may_be_prose;
            (numbers > 0 && (same_width || same_form)).then_some((numbers, same_form))
        };
        let best = ROW_DELIMITERS.into_iter().rev().max_by_key(|&delimiter| merit(delimiter));
        let Some(delimiter) = best.filter(|&delimiter| merit(delimiter).is_some()) else {
            return Ok(None);
        };
        if let Some([a, b, ..]) = [&x[..], &y[..]].into_iter().find(|found| found.len() > 1) {
            let (a, b) = (quoted(&self.names[*a]), quoted(&self.names[*b]));
            let problem = format!("{a} and {b} could be the same coordinate; rename one of them");
            return Err(self.line.error(problem));
        }
        Ok(Some(Layout {
            first_line: line.number,
            delimiter,
            columns: self.names.len(),
            position: [x[0], y[0]],
            class: self.names.iter().position(|name| CLASS_NAMES.contains(&name.as_str())),
            named: true,
            names: self.names.clone(),
        }))
    }
}

fn fields(line: Line<'_>, delimiter: u8) -> Vec<&str> {
    let mut fields = Vec::new();
    split(line.text, delimiter, &mut fields);
    fields
}

fn is_number(row: &[&str], at: usize) -> bool {
    row.get(at).is_some_and(|field| number::parse(field).is_some())
}
