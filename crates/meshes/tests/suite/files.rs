//! Small files. Each mesh is the rectangle of 2 by 1 at the origin, facing up.

pub(crate) const CORNERS: [[f32; 3]; 4] =
    [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
const TRIANGLES: [[usize; 3]; 2] = [[0, 1, 2], [0, 2, 3]];
const LINES: &str = "0 0 0\n2 0 0\n2 1 0\n0 1 0\n";

fn floats(numbers: &[f32]) -> Vec<u8> {
    numbers.iter().flat_map(|x| x.to_le_bytes()).collect()
}

fn ply_header(format: &str) -> String {
    format!(
        "ply\r\nformat {format} 1.0\r\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
         element face 1\nproperty list uchar int vertex_indices\nproperty short age\nend_header\n"
    )
}

/// A scene that doubles a fan of half the size, whose buffer is at `address` if it is in none.
pub(crate) fn gltf(address: &str) -> String {
    format!(
        r#"{{"asset":{{"version":"2.0"}},"scenes":[{{"nodes":[0]}}],
        "nodes":[{{"scale":[2,2,2],"children":[1]}},{{"mesh":0,"translation":[0,0,-3]}}],
        "meshes":[{{"primitives":[{{"attributes":{{"POSITION":0}},"mode":6,"material":0}}]}}],
        "materials":[{{"pbrMetallicRoughness":{{"baseColorFactor":[1,0.2158605,0,1]}}}}],
        "accessors":[{{"bufferView":0,"componentType":5126,"count":4,"type":"VEC3"}}],
        "bufferViews":[{{"buffer":0,"byteLength":48}}],"buffers":[{{{address}"byteLength":48}}]}}"#
    )
}

pub(crate) fn gltf_buffer() -> Vec<u8> {
    floats(CORNERS.map(|[x, y, _]| [x / 2.0, y / 2.0, 3.0]).as_flattened())
}

pub(crate) fn meshes() -> Vec<(&'static str, Vec<u8>)> {
    let facet = |face: [usize; 3]| {
        let corners = face.map(|at| CORNERS[at]).map(|[x, y, z]| format!("vertex {x} {y} {z}\n"));
        format!(
            "SOLID vertex\nfacet normal 0 0 1\nouter loop\n{}endloop\nendfacet\nendsolid\n",
            corners.concat()
        )
    };
    let binary = TRIANGLES.map(|face| {
        [vec![0; 12], floats(face.map(|at| CORNERS[at]).as_flattened()), vec![0; 2]].concat()
    });
    let big = CORNERS.as_flattened().iter().flat_map(|x| x.to_be_bytes());
    let big = big.chain([4]).chain((0..4).flat_map(i32::to_be_bytes)).chain([0, 7]);
    let json = format!("{:1$}", gltf(""), gltf("").len().next_multiple_of(4));
    let word = |number: usize| (number as u32).to_le_bytes();
    let glb: [&[u8]; 9] = [
        b"glTF",
        &word(2),
        &word(json.len() + 76),
        &word(json.len()),
        b"JSON",
        json.as_bytes(),
        &word(48),
        b"BIN\0",
        &gltf_buffer(),
    ];
    vec![
        ("a.OBJ", b"# \xe9\nv 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 0\nl 1 3\nf 1 2 \\\n-2 -1\n".to_vec()),
        ("text.stl", TRIANGLES.map(facet).concat().into()),
        (
            "binary.stl",
            [format!("{:80}", "solid").into(), word(2).to_vec(), binary.concat()].concat(),
        ),
        ("a.off", format!("OFF4 1 0\n# a comment\n{LINES}4 0 1 2 3 255 0 0\n").into()),
        ("text.ply", format!("{}{LINES}4 0 1 2 3 7\n", ply_header("ascii")).into()),
        ("big.ply", ply_header("binary_big_endian").bytes().chain(big).collect()),
        ("a.glb", glb.concat()),
    ]
}

/// LAS 1.2 in format 2, in hundredths from 1000, with the row's number as its intensity.
pub(crate) fn las() -> Vec<u8> {
    let mut file = vec![0; 227];
    let mut put = |at: usize, bytes: &[u8]| file[at..at + bytes.len()].copy_from_slice(bytes);
    for (at, bytes) in
        [(0, &b"LASF"[..]), (24, &[1, 2]), (94, &[227, 0, 227]), (104, &[2, 26, 0, 4])]
    {
        put(at, bytes);
    }
    put(131, [0.01, 0.01, 0.01, 1000.0, 0.0, 0.0].map(f64::to_le_bytes).as_flattened());
    for (row, [x, y, _]) in (0..).zip(CORNERS) {
        file.extend(
            [100.0 * x - 100_000.0, 100.0 * y, 0.0]
                .map(|x| (x as i32).to_le_bytes())
                .as_flattened(),
        );
        file.extend([row, 0, 0b01_001, 0b100_00010, 0, 0, 0, 0, 0, 1, 0, 2, 0, 3]);
    }
    file
}

/// Each has the four corners.
pub(crate) fn clouds() -> Vec<(&'static str, Vec<u8>)> {
    let header = format!("{:53}\n", "{'descr':'<f4','fortran_order':False,'shape':(4,3)}");
    let mut files = meshes();
    files.retain(|(name, _)| name.ends_with(".ply"));
    files.extend([
        ("a.xyz", format!("4\n{LINES}").into()),
        ("a.csv", "\u{feff}id;Y;X\r\n\"a;\"\"\nb\";0;0\r\n007;0;2,0\r\n;1;2\r\nd;1;0".into()),
        (
            "a.npy",
            [b"\x93NUMPY\x01\0\x36\0", header.as_bytes(), &floats(CORNERS.as_flattened())].concat(),
        ),
        ("a.las", las()),
    ]);
    files
}
