//! GeoJSON: a point feature for each dot, in the coordinates of a map.

use std::io::{BufWriter, Write};

use super::decimal::Decimal;
use super::{BUFFER_BYTES, Canvas, Dot, Encoder, Result, Stream};
use crate::Error;

/// Where a canvas lies on a map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Georeference {
    /// For x and for y of the map: the factors of the canvas's x and y, and the offset.
    rows: [[f64; 3]; 2],
    epsg: Option<u32>,
}

impl Georeference {
    /// The map's x is `a·x + b·y + c` and its y is `d·x + e·y + f`, in the system with this code.
    pub fn new([a, b, c, d, e, f]: [f64; 6], epsg: Option<u32>) -> Self {
        Self { rows: [[a, b, c], [d, e, f]], epsg }
    }

    /// The place on the map.
    pub fn apply(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.rows.map(|[across, down, offset]| across * x + down * y + offset)
    }
}

/// A collection up to its first feature. `system` names a reference system other than WGS 84.
#[doc(hidden)]
pub fn geojson_head(system: Option<&str>) -> String {
    let crs = system.map(|name| {
        let name = name.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " ");
        format!(r#""crs":{{"type":"name","properties":{{"name":"{name}"}}}},"#)
    });
    format!(r#"{{"type":"FeatureCollection",{}"features":["#, crs.unwrap_or_default())
}

pub(super) struct GeoJson {
    out: BufWriter<Stream>,
    place: Georeference,
    decimal: Decimal,
    has_classes: bool,
    is_started: bool,
}

impl GeoJson {
    pub(super) fn new(out: Stream, canvas: &Canvas) -> Result<Self> {
        let advice =
            "GeoJSON needs map coordinates, which only a map or a GeoTIFF has; write .csv or .json";
        let place = canvas.georeference.ok_or_else(|| Error::Invalid(advice.into()))?;
        let unit =
            place.rows.iter().map(|row| libm::hypot(row[0], row[1])).fold(f64::INFINITY, f64::min);
        let decimals =
            (f64::from(canvas.decimals) - libm::floor(libm::log10(unit))).clamp(0.0, 15.0);
        let system = place
            .epsg
            .filter(|&code| code != 4326)
            .map(|code| format!("urn:ogc:def:crs:EPSG::{code}"));
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
        out.write_all(geojson_head(system.as_deref()).as_bytes())?;
        Ok(Self {
            out,
            place,
            decimal: Decimal::new(decimals as u32),
            has_classes: canvas.classes > 1,
            is_started: false,
        })
    }
}

impl Encoder for GeoJson {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        let mut line = Vec::new();
        for dot in dots {
            line.clear();
            line.extend(std::mem::replace(&mut self.is_started, true).then_some(b','));
            line.extend(b"\n{\"type\":\"Feature\",\"properties\":{");
            if self.has_classes {
                write!(line, "\"class\":{}", dot.class)?;
            }
            line.extend(br#"},"geometry":{"type":"Point","coordinates":["#);
            for (value, after) in self.place.apply([dot.x, dot.y]).into_iter().zip([",", "]}}"]) {
                self.decimal.push(&mut line, value);
                line.extend(after.bytes());
            }
            self.out.write_all(&line)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.out.write_all(b"\n]}\n")?;
        Ok(self.out.flush()?)
    }
}
