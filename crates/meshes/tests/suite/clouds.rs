//! Clouds, and tables.

use bluegibbs_meshes::{Cloud, Format, Kind, Table};

use crate::files::{CORNERS, clouds, las};

fn written(table: &Table, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    table.write(format, &mut bytes).unwrap();
    bytes
}

#[test]
fn every_format_gives_the_same_corners() {
    for (name, file) in clouds() {
        let cloud = Cloud::from_bytes(file, name).unwrap();
        assert_eq!(cloud.positions(), CORNERS.map(|at| at.map(f64::from)), "{name}");
        assert_eq!(cloud.is_flat(), name == "a.csv");
    }
}

#[test]
fn text_stays_text() {
    let (name, file) = clouds().into_iter().find(|(name, _)| *name == "a.csv").unwrap();
    let table = Cloud::from_bytes(file, name).unwrap().rows(&[1, 0]);
    assert_eq!(written(&table, Format::Csv), b"x,y,id\n2.0,0.0,007\n0.0,0.0,\"a;\"\"\nb\"\n");
    let json = "{\"columns\":[\"x\",\"y\",\"id\"],\"points\":[\n[2.0,0.0,\"007\"],\n[0.0,0.0,\"a;\\\"\\u000ab\"]\n]}\n";
    assert_eq!(written(&table, Format::Json), json.as_bytes());
    assert_eq!(table.left_out(Format::Ply).unwrap(), ["id"]);
    assert!(table.left_out(Format::Las).is_err());
}

#[test]
fn what_is_written_reads_back_exactly() {
    let positions = [[0.1 + 0.2, -5_648_349.895_035, 1e-300], [1.0 / 3.0, 2.0, 3e22]];
    let table = Table::new(&positions).column("depth", Kind::I16, [-300.0, 7.0]);
    for name in ["a.ply", "a.xyz", "a.csv", "a.npy"] {
        let cloud = Cloud::from_bytes(written(&table, Format::of(name).unwrap()), name).unwrap();
        let again = cloud.rows(&[0, 1]);
        assert_eq!(cloud.positions(), positions, "{name}");
        assert_eq!(*again.numbers(again.names().last().unwrap()).unwrap(), [-300.0, 7.0], "{name}");
    }
    assert!(written(&table, Format::Png).starts_with(b"\x89PNG"));
}

#[test]
fn rows_of_a_las_file_keep_their_fields_and_can_stay_one() {
    let table = Cloud::from_bytes(las(), "a.las").unwrap().rows(&[3, 1]);
    let again = Cloud::from_bytes(written(&table, Format::Las), "b.las").unwrap();
    assert_eq!(again.positions(), [[0.0, 1.0, 0.0], [2.0, 0.0, 0.0]]);
    let table = again.rows(&[0]);
    for (name, value) in
        [("intensity", 3.0), ("classification", 2.0), ("withheld", 1.0), ("blue", 768.0)]
    {
        assert_eq!(*table.numbers(name).unwrap(), [value], "{name}");
    }
}
