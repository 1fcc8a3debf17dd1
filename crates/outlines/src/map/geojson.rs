//! GeoJSON: a collection, a feature or a geometry; an array of them; or one on each line.

use std::collections::HashMap;
use std::fmt;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::{Cell, Column, Feature, Map, System};
use crate::text::{decode, quoted};
use crate::{Path, Result, error};

/// Any object of GeoJSON. Members may come in any order, so its type is looked at afterwards.
#[derive(Default, Deserialize)]
#[serde(default, expecting = "an object of GeoJSON")]
struct Object {
    r#type: Option<String>,
    features: Option<Vec<Option<Object>>>,
    geometry: Option<Box<Object>>,
    geometries: Option<Vec<Option<Object>>>,
    coordinates: Nest,
    properties: Value,
    crs: Value,
}

/// Coordinates, at any depth.
#[derive(Default)]
enum Nest {
    #[default]
    Empty,
    Number(f64),
    Position([f64; 2]),
    Path(Path),
    Paths(Vec<Path>),
    Polygons(Vec<Vec<Path>>),
}

impl<'de> Deserialize<'de> for Nest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(Self::Empty)
    }
}

impl<'de> Visitor<'de> for Nest {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("coordinates")
    }

    fn visit_unit<E>(self) -> std::result::Result<Self, E> {
        Ok(Self::Empty)
    }

    fn visit_f64<E>(self, number: f64) -> std::result::Result<Self, E> {
        Ok(Self::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> std::result::Result<Self, E> {
        Ok(Self::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> std::result::Result<Self, E> {
        Ok(Self::Number(number as f64))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Self, E> {
        let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        number
            .map(Self::Number)
            .ok_or_else(|| E::custom(format!("the coordinate {} is not a number", quoted(text))))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Self, A::Error> {
        let mut nest = Self::Empty;
        while let Some(item) = items.next_element()? {
            match (&mut nest, item) {
                (Self::Number(x), Self::Number(y)) => nest = Self::Position([*x, y]),
                (Self::Path(path), Self::Position(at)) => path.push(at),
                (Self::Paths(paths), Self::Path(path)) => paths.push(path),
                (Self::Polygons(polygons), Self::Paths(rings)) => polygons.push(rings),
                (Self::Empty, Self::Number(x)) => nest = Self::Number(x),
                (Self::Empty, Self::Position(at)) => nest = Self::Path(vec![at]),
                (Self::Empty, Self::Path(path)) => nest = Self::Paths(vec![path]),
                (Self::Empty, Self::Paths(rings)) => nest = Self::Polygons(vec![rings]),
                (Self::Number(_), Self::Empty) => break,
                (Self::Position(_), Self::Number(_)) | (_, Self::Empty) => {}
                _ => return Err(de::Error::custom("the coordinates are nested unevenly")),
            }
        }
        match nest {
            Self::Number(_) => Err(de::Error::custom("a position needs two numbers")),
            nest => Ok(nest),
        }
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Map> {
    let text = decode(bytes);
    let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a'));
    if text.is_empty() {
        return Err(error!("the file is empty"));
    }
    let objects = parse(text).or_else(|_| parse(&as_json(text)));
    let mut reader = Reader::default();
    for object in objects.map_err(|cause| error!("this is not sound GeoJSON: {cause}"))? {
        reader.add(object)?;
    }
    let Reader { mut map, .. } = reader;
    map.columns.iter_mut().for_each(|column| column.rows = map.features.len());
    Ok(map)
}

fn parse(text: &str) -> serde_json::Result<Vec<Object>> {
    if text.starts_with('[') {
        return serde_json::from_str(text);
    }
    serde_json::Deserializer::from_str(text).into_iter().collect()
}

/// Blanks out record separators, and makes null of the `NaN` and `Infinity` that Python writes.
fn as_json(text: &str) -> String {
    let (mut out, mut rest) = (String::with_capacity(text.len()), text);
    while !rest.is_empty() {
        let (outside, string) = rest.split_at(rest.find('"').unwrap_or(rest.len()));
        let words = ["-Infinity", "Infinity", "NaN"];
        out += &words
            .iter()
            .fold(outside.replace('\x1e', " "), |text, word| text.replace(word, "null"));
        let mut is_escaped = true;
        let end = string.bytes().position(|byte| {
            let ends = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            ends
        });
        let (string, after) = string.split_at(end.map_or(string.len(), |end| end + 1));
        out += string;
        rest = after;
    }
    out
}

#[derive(Default)]
struct Reader {
    map: Map,
    columns: HashMap<String, usize>,
}

impl Reader {
    fn add(&mut self, mut object: Object) -> Result<()> {
        let crs = &object.crs["properties"];
        let code = crs["code"].as_u64().map(|code| format!("EPSG:{code}"));
        if let Some(name) = crs["name"].as_str().or(object.crs.as_str()).or(code.as_deref()) {
            self.map.system = System::named(name);
        }
        if let Some(features) = object.features {
            return features.into_iter().try_for_each(|feature| {
                self.add(
                    feature
                        .unwrap_or(Object { r#type: Some("Feature".into()), ..Object::default() }),
                )
            });
        }
        let (row, mut feature) = (self.map.features.len(), Feature::default());
        if let Value::Object(properties) = object.properties.take() {
            for (name, value) in properties {
                let columns = &mut self.map.columns;
                let column = *self.columns.entry(name).or_insert_with_key(|name| {
                    columns.push(Column::new(name.clone()));
                    columns.len() - 1
                });
                columns[column].set(row, cell(value));
            }
        }
        if object.r#type.is_none() && object.geometry.is_none() {
            return Err(error!("this is not GeoJSON: an object has no \"type\""));
        }
        gather(object, &mut feature).map_err(|cause| error!("feature {row} {cause}"))?;
        self.map.features.push(feature);
        Ok(())
    }
}

fn cell(value: Value) -> Option<Cell> {
    match value {
        Value::Null => None,
        Value::Number(number) => {
            number.as_i64().map(Cell::Whole).or(number.as_f64().map(Cell::Number))
        }
        Value::String(text) => Some(Cell::Text(text)),
        other => Some(Cell::Text(other.to_string())),
    }
}

/// The depth of the coordinates counts for more than a `Multi` in the type.
fn gather(object: Object, feature: &mut Feature) -> Result<()> {
    let members = object.geometries.into_iter().flatten().flatten();
    members
        .chain(object.geometry.map(|geometry| *geometry))
        .try_for_each(|member| gather(member, feature))?;
    let kind = object.r#type.unwrap_or_default();
    match (kind.trim().to_lowercase().trim_start_matches("multi"), object.coordinates) {
        ("polygon", Nest::Polygons(polygons)) => feature.polygons.extend(polygons),
        ("polygon", Nest::Paths(rings)) => feature.polygons.push(rings),
        ("polygon", Nest::Path(ring)) => feature.polygons.push(vec![ring]),
        ("linestring", Nest::Paths(lines)) => feature.lines.extend(lines),
        ("linestring" | "linearring", Nest::Path(line)) => feature.lines.push(line),
        ("point", Nest::Path(points)) => feature.points.extend(points),
        ("point", Nest::Position(at)) => feature.points.push(at),
        (
            "" | "feature" | "geometrycollection" | "polygon" | "linestring" | "point",
            Nest::Empty,
        ) => {}
        ("topology", _) => return Err(error!("is TopoJSON; convert it to GeoJSON")),
        ("featurecollection", _) => return Err(error!("is a collection without \"features\"")),
        _ => {
            return Err(error!(
                "has the type {}, with coordinates that make no such geometry",
                quoted(&kind)
            ));
        }
    }
    Ok(())
}
