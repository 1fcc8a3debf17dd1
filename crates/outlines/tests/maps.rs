//! The readers of maps, on sound files and damaged ones.

use std::io::Read;

use bluegibbs_outlines::{Cell, Coordinates, Map, System};

const GEOPACKAGE: &[u8] = include_bytes!("files/two-layers.gpkg");
const ZIP: &[u8] = include_bytes!("files/towns.zip");
const GEOJSON: &str = r#"{"features": [
    {"geometry": {"coordinates": [[[0, 0, 9], [1, 0, 9], ["1", 1.5, 9]]], "type": "Polygon"}, "properties": {"n": 3, "é": "NaN"}},
    {"type": "Feature", "geometry": null, "properties": null},
    {"type": "Feature", "properties": {"n": NaN}, "geometry": {"type": "GeometryCollection", "geometries": [
        {"type": "MultiPolygon", "coordinates": [[], [[[0, 0], [1, 0], [1, 1]]]]},
        {"type": "LineString", "coordinates": [[0, 0], [1, 0]]}, {"type": "Point", "coordinates": [4, 5]}]}}
], "type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "EPSG:32633"}}}"#;

fn refusal(bytes: &[u8], layer: Option<&str>) -> String {
    Map::from_bytes(bytes, layer).unwrap_err().to_string()
}

/// Unpacks the Shapefile, and gives its `.shp`.
fn unpack(folder: &std::path::Path) -> std::path::PathBuf {
    let archive = rawzip::ZipArchive::from_slice(ZIP).unwrap();
    for entry in archive.entries().skip(1).map(Result::unwrap) {
        let (data, mut bytes) = (archive.get_entry(entry.wayfinder()).unwrap().data(), Vec::new());
        flate2::read::DeflateDecoder::new(data).read_to_end(&mut bytes).unwrap();
        std::fs::write(
            folder.join(str::from_utf8(&entry.file_path().as_ref()[5..]).unwrap()),
            bytes,
        )
        .unwrap();
    }
    folder.join("towns.shp")
}

#[test]
fn geojson_is_read_as_programs_write_it() {
    let map = Map::from_bytes(GEOJSON.as_bytes(), None).unwrap();
    assert_eq!(map.features[0].polygons, [[[[0.0, 0.0], [1.0, 0.0], [1.0, 1.5]]]]);
    let last = &map.features[2];
    assert_eq!(
        (last.polygons.len(), last.lines.len(), &last.points[..]),
        (1, 1, &[[4.0, 5.0]][..])
    );
    assert_eq!(map.column(" N").unwrap().numbers().unwrap().values, [Some(3.0), None, None]);
    assert_eq!(map.column("é").unwrap().get(0), Some(&Cell::Text("NaN".into())));
    assert_eq!(
        map.column("m").unwrap_err().to_string(),
        r#"there is no column "m"; the columns are "n", "é""#
    );
    assert_eq!((map.system.coordinates, map.system.metres), (Some(Coordinates::Plane), Some(1.0)));

    let wide: Vec<u8> = GEOJSON.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = GEOJSON.chars().map(|letter| letter as u8).collect();
    for bytes in [format!("\u{feff}{GEOJSON}\r\n").into_bytes(), wide, latin] {
        assert_eq!(Map::from_bytes(&bytes, None).unwrap(), map);
    }
    let point = r#"{"type": "Point", "coordinates": [1, 2]}"#;
    for text in [format!("\x1e{point}\n\x1e{point}\n"), format!("[{point}, {point}]")] {
        assert_eq!(Map::from_bytes(text.as_bytes(), None).unwrap().features.len(), 2);
    }
    assert!(refusal(br#"{"type": "Topology"}"#, None).contains("TopoJSON"));
    assert!(refusal(br#"{"type": "Point", "coordinates": [1]}"#, None).contains("two numbers"));
}

#[test]
fn a_column_decides_what_its_commas_mean() {
    let numbers = |cells: &[&str]| {
        let feature = |cell| format!(r#"{{"type": "Feature", "properties": {{"n": "{cell}"}}}}"#);
        let map =
            Map::from_bytes(String::from_iter(cells.iter().map(feature)).as_bytes(), None).unwrap();
        let numbers = map.column("n").unwrap().numbers().map_err(|error| error.to_string())?;
        Ok::<_, String>((
            Vec::from_iter(numbers.values.into_iter().flatten()),
            numbers.guess.is_some(),
        ))
    };
    assert_eq!(
        numbers(&[" 12 ", "1 200", "1e3", "", "N/A"]),
        Ok((vec![12.0, 1200.0, 1000.0], false))
    );
    assert_eq!(numbers(&["1,200", "1,000,000"]), Ok((vec![1200.0, 1e6], false)));
    assert_eq!(numbers(&["1.200", "2,5"]), Ok((vec![1200.0, 2.5], false)));
    assert_eq!(numbers(&["1,200", "7"]), Ok((vec![1200.0, 7.0], true)));
    assert!(numbers(&["1", "many"]).unwrap_err().contains(r#"feature 1 has "many""#));
    assert!(numbers(&["1.5", "2,5"]).unwrap_err().ends_with("like the others"));
}

#[test]
fn a_geopackage_gives_the_layer_that_is_named() {
    assert_eq!(
        refusal(GEOPACKAGE, None),
        r#"choose a layer with `layer`: there are "fields", "roads""#
    );
    let map = Map::from_bytes(GEOPACKAGE, Some("fields")).unwrap();
    let firsts = map.features.iter().map(|feature| Some(feature.polygons.first()?[0][0][0]));
    assert!(firsts.eq((0..12).map(|row| (row != 2).then_some(row.into()))));
    assert_eq!(map.features[11].polygons[0][0][59], [11.0 + 59.0 / 60.0, 1.0]);
    let values = map.column(r#"a, "b" (c)"#).unwrap().numbers().unwrap().values;
    assert_eq!([values[0], values[1], values[11]], [-1.0, 0.5, -1_977_326_743.0].map(Some));
    assert_eq!(map.column("check").unwrap().get(3), Some(&Cell::Text("Åsa".into())));
    assert_eq!(map.column("fid").unwrap().get(3), Some(&Cell::Whole(4)));
    assert_eq!(
        (map.system.name.as_deref(), map.system.metres),
        (Some("urn:ogc:def:crs:EPSG::2264"), Some(0.3048))
    );
}

#[test]
fn a_shapefile_is_the_same_zipped_or_loose() {
    let (map, folder) = (Map::from_bytes(ZIP, None).unwrap(), tempfile::tempdir().unwrap());
    assert!(map.features.iter().map(|feature| feature.polygons.len()).eq([1, 0, 0]));
    assert_eq!(map.column("имя").unwrap().get(0), Some(&Cell::Text("Омск".into())));
    assert_eq!(map.column("pop").unwrap().numbers().unwrap().values, [Some(12.0), None, None]);
    assert_eq!(
        (map.system.coordinates, map.system.metres),
        (Some(Coordinates::Plane), Some(0.3048))
    );
    assert_eq!(Map::open(&unpack(folder.path()), None).unwrap(), map);
}

#[test]
fn systems_are_told_by_their_names() {
    for (name, coordinates, is_named) in [
        ("urn:ogc:def:crs:OGC:1.3:CRS84", Some(Coordinates::Degrees), false),
        ("http://www.opengis.net/def/crs/EPSG/0/4269", Some(Coordinates::Degrees), true),
        (r#"GEOGCS["GCS_WGS_1984",UNIT["Degree",0.017]]"#, Some(Coordinates::Degrees), false),
        ("urn:ogc:def:crs:EPSG::27700", Some(Coordinates::Plane), true),
        ("local", None, true),
    ] {
        let system = System::named(name);
        assert_eq!(
            (system.coordinates, system.name.is_some(), system.metres),
            (coordinates, is_named, None),
            "{name}"
        );
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let (mut dice, folder) = (fastrand::Rng::with_seed(1), tempfile::tempdir().unwrap());
    let mut damaged = |bytes: &[u8]| {
        let mut bytes = bytes
            [..if dice.u8(..8) == 0 { dice.usize(1..bytes.len()) } else { bytes.len() }]
            .to_vec();
        for _ in 0..dice.usize(1..6) {
            let at = dice.usize(..bytes.len());
            bytes[at] = [0, 1, 2, 0x7f, 0xff, dice.u8(..)][dice.usize(..6)];
        }
        bytes
    };
    let shapes = unpack(folder.path());
    let lone = std::fs::read(&shapes).unwrap();
    for (bytes, layer) in
        [(GEOPACKAGE, Some("fields")), (ZIP, None), (GEOJSON.as_bytes(), None), (&lone, None)]
    {
        let refused =
            (0..3000).filter(|_| Map::from_bytes(&damaged(bytes), layer).is_err()).count();
        assert!((300..3000).contains(&refused), "{refused}");
    }
    let (path, mut refused) = (shapes.with_extension("DBF"), 0);
    let table = std::fs::read(&path).unwrap();
    for _ in 0..500 {
        std::fs::write(&path, damaged(&table)).unwrap();
        refused += usize::from(Map::open(&shapes, None).is_err());
    }
    assert!((50..500).contains(&refused), "{refused}");
}
