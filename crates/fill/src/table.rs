//! A map's points with their features, as CSV or GeoJSON.

use std::io::{self, Write};

use bluegibbs_io::geojson_head;
use bluegibbs_outlines::Cell;

use crate::Filled;
use crate::map::Layer;

/// The names that the table has of itself. A copied column with one of them gets a prefix.
const OWN_NAMES: [&str; 5] = ["x", "y", "class", "column", "feature"];

/// How the points of a map are spelled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Table {
    Csv,
    GeoJson,
}

impl Table {
    /// Writes the points that have these numbers.
    pub(crate) fn write(
        self,
        filled: &Filled,
        layer: &Layer,
        order: &[usize],
        out: impl Write,
    ) -> io::Result<()> {
        let (mut out, points) = (io::BufWriter::with_capacity(1 << 16, out), &filled.points);
        let has_classes = filled.report.classes > 1;
        let names = Vec::from_iter(layer.properties.iter().map(|column| match column.name() {
            name if OWN_NAMES.contains(&&*name.to_lowercase()) => {
                self.text(&format!("feature_{name}"))
            }
            name => self.text(name),
        }));
        let classes = Vec::from_iter((0..filled.report.classes).map(|class| {
            match (self, layer.names.get(class)) {
                _ if !has_classes => String::new(),
                (Self::Csv, _) => format!(",{class}"),
                (_, Some(name)) if layer.names.len() > 1 => {
                    format!(r#","class":{class},"column":{}"#, self.text(name))
                }
                _ => format!(r#","class":{class}"#),
            }
        }));
        let mut features = vec![String::new(); layer.sizes.len()];
        match self {
            Self::Csv => {
                let own =
                    ["x", "y"].into_iter().chain(has_classes.then_some("class")).chain(["feature"]);
                writeln!(
                    out,
                    "{}",
                    Vec::from_iter(own.chain(names.iter().map(String::as_str))).join(",")
                )?;
            }
            Self::GeoJson => out.write_all(geojson_head(layer.system.as_deref()).as_bytes())?,
        }
        for (row, &index) in order.iter().enumerate() {
            let (part, class) =
                (points.parts[index] as usize, &classes[usize::from(points.classes[index])]);
            if features[part].is_empty() {
                features[part] = self.feature(layer, &names, part);
            }
            let [before, after]: [&[&str]; 2] = match self {
                Self::Csv => [&[], &[class, &features[part], "\n"]],
                Self::GeoJson => [
                    &[
                        if row > 0 { ",\n" } else { "\n" },
                        &features[part],
                        class,
                        r#"},"geometry":{"type":"Point","coordinates":["#,
                    ],
                    &["]}}"],
                ],
            };
            let [x, y] = points.positions[index];
            before.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
            serde_json::to_writer(&mut out, &x)?;
            out.write_all(b",")?;
            serde_json::to_writer(&mut out, &y)?;
            after.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
        }
        if self == Self::GeoJson {
            out.write_all(b"\n]}\n")?;
        }
        out.flush()
    }

    /// What every point of a feature has in common.
    fn feature(self, layer: &Layer, names: &[String], feature: usize) -> String {
        let is_csv = self == Self::Csv;
        let mut text = if is_csv {
            format!(",{feature}")
        } else {
            format!(r#"{{"type":"Feature","properties":{{"feature":{feature}"#)
        };
        for (column, name) in layer.properties.iter().zip(names) {
            let value = match column.get(feature) {
                Some(Cell::Whole(number)) => number.to_string(),
                Some(Cell::Number(number)) => number.to_string(),
                Some(Cell::Text(text)) => self.text(text),
                None => if is_csv { "" } else { "null" }.into(),
            };
            text += &if is_csv { format!(",{value}") } else { format!(",{name}:{value}") };
        }
        text
    }

    /// In CSV, an apostrophe keeps a spreadsheet from taking the text for a formula.
    fn text(self, text: &str) -> String {
        if self == Self::GeoJson {
            return serde_json::Value::from(text).to_string();
        }
        let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r'])
            && text.parse::<f64>().is_err();
        let text = if is_formula { format!("'{text}") } else { text.into() };
        if text.contains([',', ';', '"', '\n', '\r', '\t']) {
            format!("\"{}\"", text.replace('"', "\"\""))
        } else {
            text
        }
    }
}
