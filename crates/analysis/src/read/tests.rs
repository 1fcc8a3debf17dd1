//! The files of other tools, and what they say beside their points.

use crate::PointSet;

const POINTS: [[f64; 2]; 2] = [[0.5, 0.125], [0.75, 0.25]];

#[test]
fn other_tools_files_give_their_points() {
    let pairs = POINTS.as_flattened().iter().flat_map(|&value| (value as f32).to_le_bytes());
    let texts = [
        "\"\",\"V1\",\"V2\"\n\"7\",0.5,0.125\n\"9\",0.75,0.25\n",
        "\"x\" \"y\"\n\"7\" 0.5 0.125\n\"9\" 0.75 0.25\n",
        "y x\n1 0.125 0.5\n2 0.25 0.75\n",
        ",0,1\n0,0.5,0.125\n1,0.75,0.25\n",
        "id,Latitude,Longitude\n1,0.125,0.5\n2,0.25,0.75\n",
        r#"[{"y": 0.125, "x": 0.5, "id": "a"}, {"x": 0.75, "y": 0.25}]"#,
        r#"{"columns": ["x", "y", "radius"], "points": [[0.5, 0.125, 0.1], [0.75, 0.25, 0.2]]}"#,
    ];
    for bytes in texts.map(Vec::from).into_iter().chain([pairs.collect()]) {
        let text = String::from_utf8_lossy(&bytes);
        let found = PointSet::from_bytes(&bytes).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(found, PointSet::new(POINTS).unwrap(), "{text}");
    }
}

#[test]
fn only_a_lone_hash_between_rows_parts_sets() {
    let text = b"#\n1 2\n3 4\n#\n5 6\n#\n# a remark\n#\n7 8\n9 0\n#\n";
    let sets = PointSet::read_file(&text[..]).unwrap().into_sets();
    assert_eq!(Vec::from_iter(sets.iter().map(|set| set.points().len())), [2, 3]);
    assert_eq!(PointSet::from_bytes(text).unwrap().points().len(), 5);
}

#[test]
fn a_first_column_that_counts_the_rows_is_skipped_with_a_note() {
    let read = |text: &str| {
        let file = PointSet::read_file(text.as_bytes()).unwrap();
        (file.notes().len(), file.into_sets()[0].points()[0])
    };
    assert_eq!(read("1 20 7\n2 30 8\n3 10 7\n4 50 9"), (1, [20.0, 7.0]));
    assert_eq!(read("1 20 7\n2 30 8\n3 10 7\n5 50 9"), (0, [1.0, 20.0]));
    assert_eq!(read("x y class\n1 20 7\n2 30 8\n3 10 7\n4 50 9"), (0, [1.0, 20.0]));
}

#[test]
fn json_may_state_its_rectangle() {
    let read = |keys: &str| {
        let file =
            PointSet::read_file(format!(r#"{{{keys}, "points": [[1, 2]]}}"#).as_bytes()).unwrap();
        [file.origin(), file.size()]
    };
    assert_eq!(
        read(r#""origin": [-1, 0], "size": [4, 3.5]"#),
        [Some([-1.0, 0.0]), Some([4.0, 3.5])]
    );
    assert_eq!(read(r#""origin": "a survey", "size": 1"#), [None, None]);
}

#[test]
fn a_row_of_totals_is_no_point() {
    let error = PointSet::from_bytes(b"id,x,y\na,1,2\nb,3,4\nTotal,4,6").unwrap_err();
    assert!(error.to_string().starts_with("line 4: this row sums up"), "{error}");
}
