//! Reference systems, as far as lengths and areas need them.

/// Geographic systems of the EPSG beyond its range from 4000 to 4999.
const LATER_DEGREES: [u32; 12] =
    [3824, 3906, 5013, 6318, 6319, 6668, 6706, 7843, 7844, 8237, 9057, 9755];

/// What a map's coordinates are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    /// Longitude and latitude.
    Degrees,
    /// Lengths.
    Plane,
}

/// What a file says of its reference system.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct System {
    /// The kind of coordinates.
    pub coordinates: Option<Coordinates>,
    /// What the `crs` member of GeoJSON calls it: a URN, or well-known text. WGS 84 needs none.
    pub name: Option<String>,
    /// The metres in a unit of plane coordinates.
    pub metres: Option<f64>,
}

impl System {
    /// The system with a name such as `EPSG:32119` or its URN, or in well-known text.
    pub fn named(name: &str) -> Self {
        let (name, capitals) = (name.trim(), name.trim().to_uppercase());
        if name.contains('[') {
            return Self::described(name, &capitals);
        }
        let code = name.rsplit([':', '/']).next().and_then(|code| code.parse::<u32>().ok());
        let code = code.filter(|_| capitals.contains("EPSG"));
        let is_degrees = code
            .map_or(capitals.contains(":CRS") || capitals.contains("CRS84"), |code| {
                (4000..5000).contains(&code) || LATER_DEGREES.contains(&code)
            });
        let is_wgs84 = code == Some(4326) || capitals.ends_with("CRS84");
        Self {
            coordinates: (is_degrees.then_some(Coordinates::Degrees))
                .or(code.map(|_| Coordinates::Plane)),
            name: (!is_wgs84 && !name.is_empty()).then(|| name.into()),
            // Web Mercator and the zones of UTM.
            metres: matches!(code, Some(3857 | 25828..=25838 | 26901..=26923 | 32601..=32760))
                .then_some(1.0),
        }
    }

    fn described(text: &str, capitals: &str) -> Self {
        let has = |words: &[&str]| words.iter().any(|word| capitals.contains(word));
        let is_plane = has(&["PROJCS", "PROJCRS", "LOCAL_CS", "ENGCRS"]);
        let is_degrees = !is_plane && has(&["GEOGCS", "GEOGCRS", "GEODCRS"]);
        let is_wgs84 = is_degrees && has(&["WGS_1984", "WGS 84"]);
        // The last unit is that of the axes, unless heights follow.
        let level = capitals
            .split("VERT")
            .next()
            .filter(|level| level.contains("UNIT["))
            .unwrap_or(capitals);
        let unit = level
            .rsplit_once("UNIT[")
            .and_then(|(_, unit)| unit.split([',', ']']).nth(1)?.trim().parse().ok());
        Self {
            coordinates: (is_plane.then_some(Coordinates::Plane))
                .or(is_degrees.then_some(Coordinates::Degrees)),
            name: (!is_wgs84 && (is_plane || is_degrees)).then(|| text.into()),
            metres: unit.filter(|&metres: &f64| is_plane && metres > 0.0 && metres.is_finite()),
        }
    }
}
