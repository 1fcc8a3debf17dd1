//! Point files as people save them, and as accidents leave them.

use bluegibbs_analysis::{Error, PointSet};

const POINTS: [[f64; 2]; 2] = [[1.5, -2.0], [30.0, 0.25]];

const PLAIN_FORMS: [&str; 26] = [
    "x,y\n1.5,-2\n30,0.25\n",
    "1.5,-2\n30,.25",
    "\u{feff}X,Y\r\n1.5,-2\r\n30,0.25\r\n\u{1a}",
    "x,y\r1.5,-2\r30,0.25\r",
    "sep=;\nx;y\n1,5;-2\n30;0,250\n;\n",
    "1,5\t-2\n30\t0,25\n",
    "1,5 -2\n30 0,25\n",
    "\"x\",\"y\"\n\"1,5\",\"-2\"\n\"30\",\"0,25\"\n",
    "  1.5e0 \t -2  # first\n\n\n +30   2.5E-1\n",
    "1.5, \u{2212}2,\n30,\t0.25,\n",
    "Run 3 of 5,,\n\nx,y\nmm,mm\n1.5,-2\n30,0.25\n",
    "Positions x and y of all points\n1.5 -2\n30 0.25\n",
    "2\n1.5 -2\n30 0.25\n",
    "# y x\n-2 1.5\n% remark\n0.25 30\n",
    "# x and y in pixels\n1.5,-2\n30,0.25\n",
    "y,x\n# x,y\n-2,1.5\n0.25,30\n",
    "id,Y (mm),note,pos_x\n7,-2,\"a, b\",1.5\n8,0.25,,30\n",
    ",x,y\n0,1.5,-2\n1,30,0.25\n",
    "#,x,y\n1,1.5,-2\n2,30,0.25\n",
    "x,y,radius,x_error\n1.5,-2,0.3,1\n30,0.25\n",
    ",1.5,-2\n,30,0.25\n",
    "u,v\n1.5,-2\n30,0.25\n",
    "| x | y |\n|---|---|\n| 1.5 | -2 |\n| 30 | 0.25 |\n",
    "```csv\nx,y\n1.5,-2\n30,0.25\n```\n",
    "{\"width\": 40, \"points\": [[1.5, -2], [30, 0.25]]}",
    " [ [1.5, -2], [30, 0.25] ]",
];

fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data]
        .concat()
}

fn read(bytes: impl AsRef<[u8]>) -> Result<PointSet, Error> {
    PointSet::read(bytes.as_ref())
}

fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let message = read(bytes).expect_err(cause).to_string();
    assert!(message.contains(cause), "{message:?} lacks {cause:?}");
}

#[test]
fn every_form_in_every_encoding_gives_the_same_points() {
    for form in PLAIN_FORMS {
        let marked = format!("\u{feff}{form}");
        let encodings: [Vec<u8>; 5] = [
            form.into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            form.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        ];
        for bytes in encodings {
            let set = read(bytes).unwrap_or_else(|error| panic!("{form:?}: {error}"));
            assert_eq!(set, PointSet::new(POINTS).unwrap(), "{form:?}");
        }
    }
    assert_eq!(read(b"x (\xb5m),y (\xb5m)\n1.5,-2\n30,0.25").unwrap().points(), POINTS);
    assert_eq!(read("x;y\n1.234,5;1,234").unwrap().points(), [[1234.5, 1.234]]);
    assert_eq!(read("1,2\n".repeat(5000)).unwrap().points().len(), 5000);
}

#[test]
fn classes_are_numbers_or_names() {
    let expected = PointSet::new(POINTS).unwrap().with_classes([4, 0]).unwrap();
    for form in [
        "x,y,class\n1.5,-2,4\n30,0.25,0",
        "Class;y;x\n4;-2;1,5\n0;0,25;30",
        "1.5 -2 4.0e+00\n30 0.25 0.0e+00",
        "{\"points\": [[1.5, -2, 4], [30, 0.25, 0]]}",
    ] {
        assert_eq!(read(form).unwrap(), expected, "{form:?}");
    }
    let inks = read("x,y,ink\n1,2,red\n3,4,#00ffff\n5,6,red").unwrap().split_by_class();
    let sizes: Vec<_> = inks.iter().map(|(ink, set)| (ink.as_str(), set.points().len())).collect();
    assert_eq!(sizes, [("#00ffff", 1), ("red", 2)]);
}

#[test]
fn damage_and_ambiguity_name_their_line() {
    for (text, cause) in [
        ("x,y\n1,2\n3,abc", "line 3: \"abc\" is not a finite number"),
        ("x,y\nabc,2\n3,4", "line 2: \"abc\""),
        ("x,y\r\n\r\n1,NaN", "line 3: \"NaN\""),
        ("1,2\n#N/A,4", "line 2: \"#N/A\""),
        ("x,y\n1,2\n3", "line 3: y is missing"),
        ("x,y\n1,5,2,5", "line 2: there are 4 fields"),
        ("1,5,2,5", "line 1: it is unclear which of 4 columns"),
        ("1,abc\n3,4", "line 1: \"1,abc\" could be a title"),
        (",2.5,1\n3.5,4.5,0", "line 2: a column that is empty on line 1"),
        ("0,1\n0.5,0.25", "line 1: \"0,1\" could be a point"),
        ("0.1 0.2 0.3", "line 1: the class 0.3 is not a whole number"),
        ("1,234\t5,678", "line 1: the comma in \"1,234\""),
        ("1.5;2\n1,5;3", "line 2: \"1,5\" and \"1.5\" (line 1)"),
        ("x_a,x_b,y\n1,2,3", "line 1: \"x_a\" and \"x_b\""),
        ("hello\nworld", "line 1: \"hello\" does not start with two numbers"),
        ("x,y\n", "there are no points"),
        ("", "there are no points"),
        ("PK\x03\x04", "zip archive"),
        ("{\"points\": [[1, 2], [3]]}", "line 1 column"),
        ("[[1, 2, 0], [3, 4]]", "every point has one class"),
    ] {
        assert_refused(text, cause);
    }
    assert_refused((0..300).map(|row| format!("7 7 {row}\n")).collect::<String>(), "256 classes");
    assert!(matches!(PointSet::read(std::io::repeat(0)), Err(Error::Format(_))));
}

#[test]
fn arrays_of_any_type_and_order() {
    let by_row = POINTS.as_flattened().iter().flat_map(|v| v.to_le_bytes()).collect::<Vec<_>>();
    let by_column = [1.5f32, 30.0, -2.0, 0.25].map(f32::to_be_bytes).concat();
    let halves = [0x3e00u16, 0xc000, 0x4f80, 0x3400].map(u16::to_le_bytes).concat();
    for (descr, fortran, data) in
        [("<f8", false, &by_row), (">f4", true, &by_column), ("<f2", false, &halves)]
    {
        assert_eq!(read(npy(descr, fortran, "(2, 2)", data)).unwrap().points(), POINTS);
    }
    let signed = read(npy(">i2", false, "(1, 3)", &[0xff, 0xfe, 1, 0, 0, 7])).unwrap();
    assert_eq!(signed, PointSet::new([[-2.0, 256.0]]).unwrap().with_classes([7]).unwrap());
    assert_eq!(read(npy("|u1", false, "(1, 2)", &[255, 1])).unwrap().points(), [[255.0, 1.0]]);

    assert_refused(npy("<f8", false, "(9999999999999999999, 2)", &by_row), "holds 32 bytes");
    assert_refused(npy("|u1", false, "(2, 16)", &by_row), "transpose");
    assert_refused(npy("<f8", false, "(4,)", &by_row), "not (N, 2)");
    assert_refused(npy("<c8", false, "(2, 2)", &by_row), "\"<c8\"");
    assert_refused(&npy("<f8", false, "(2, 2)", &by_row)[..20], "cut short");
}

#[test]
fn mutated_files_never_yield_more_than_they_hold() {
    let mut seeds: Vec<Vec<u8>> = PLAIN_FORMS.map(Vec::from).into();
    seeds.extend(["<f8", ">i2", "<f2", "|u1"].map(|descr| npy(descr, true, "(2, 3)", &[0; 48])));
    seeds.push(npy("<f4", false, "(3, 2)", &[1; 24]));
    let mut random = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for round in 0..60_000 {
        let mut bytes = seeds[round % seeds.len()].clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..=bytes.len());
            let end = bytes.len().min(at + random.usize(..4));
            let insert = match random.u8(..4) {
                0 => vec![random.u8(..)],
                1 => vec![random.choice(*b",;\t \"'#.-e\n\r9xy|").unwrap()],
                2 => b"99999999999".into(),
                _ => vec![],
            };
            bytes.splice(at..end, insert);
        }
        if let Ok(set) = read(&bytes) {
            assert!(set.points().len() <= bytes.len() / 2);
            assert!(set.points().as_flattened().iter().all(|c| c.is_finite()));
            accepted += 1;
        }
    }
    assert!((5_000..55_000).contains(&accepted), "{accepted}");
}
