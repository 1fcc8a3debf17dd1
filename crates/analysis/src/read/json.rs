//! JSON: an array of `[x, y]`, `[x, y, class]` or `{"x": …, "y": …}`, alone or as an object's `points`.

use serde::Deserialize;
use serde_json::Value;

use super::PointFile;
use crate::Error;

#[derive(Deserialize)]
#[serde(expecting = "[x, y], [x, y, class] or an object with x and y")]
struct Row {
    #[serde(alias = "X", alias = "lon", alias = "lng", alias = "longitude")]
    x: f64,
    #[serde(alias = "Y", alias = "lat", alias = "latitude")]
    y: f64,
    #[serde(default)]
    class: Option<f64>,
    #[serde(default, rename = "radius")]
    _radius: Option<f64>,
}

/// Other programs may mean something else by the keys beside `points`, so they can be anything.
#[derive(Default, Deserialize)]
struct Document {
    points: Vec<Row>,
    #[serde(default)]
    origin: Value,
    #[serde(default)]
    size: Value,
    #[serde(default)]
    columns: Value,
}

pub(super) fn recognise(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('{'), _) | (Some('['), Some('[' | ']' | '{')))
}

pub(super) fn parse(text: &str) -> Result<PointFile, Error> {
    let document = if text.trim_start().starts_with('{') {
        serde_json::from_str(text)
    } else {
        serde_json::from_str(text).map(|points| Document { points, ..Document::default() })
    };
    let Document { points, origin, size, columns } =
        document.map_err(|cause| Error::Format(format!("not a JSON list of points: {cause}")))?;
    let has_classes = columns[2] != "radius";
    let rows = points.into_iter().map(|row| ([row.x, row.y], row.class.filter(|_| has_classes)));
    let pair = |value| serde_json::from_value(value).ok();
    Ok(PointFile {
        origin: pair(origin),
        size: pair(size),
        ..PointFile::of(super::from_rows(rows)?)
    })
}
