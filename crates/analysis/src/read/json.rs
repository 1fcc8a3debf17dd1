//! JSON: an array of `[x, y]` or `[x, y, class]`, alone or as an object's `points`.

use serde::Deserialize;

use crate::{Error, PointSet};

#[derive(Deserialize)]
#[serde(expecting = "[x, y] or [x, y, class]")]
struct Row(f64, f64, #[serde(default)] Option<f64>);

#[derive(Deserialize)]
struct Document {
    points: Vec<Row>,
}

pub(super) fn recognise(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('{'), _) | (Some('['), Some('[' | ']' | '{')))
}

pub(super) fn parse(text: &str) -> Result<PointSet, Error> {
    let rows = if text.trim_start().starts_with('{') {
        serde_json::from_str(text).map(|document: Document| document.points)
    } else {
        serde_json::from_str(text)
    };
    let rows =
        rows.map_err(|cause| Error::Format(format!("not a JSON list of points: {cause}")))?;
    super::from_rows(rows.into_iter().map(|Row(x, y, class)| ([x, y], class)))
}
