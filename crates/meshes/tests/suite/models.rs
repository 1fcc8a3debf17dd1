//! Meshes.

use bluegibbs_meshes::Model;

use crate::files::{gltf, gltf_buffer, meshes};

/// The area of each face, seen from above.
fn areas(model: &Model) -> Vec<f64> {
    let area = |face: &[u32; 3]| {
        let [a, b, c] = face.map(|at| model.vertices()[at as usize]);
        0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))
    };
    model.faces().iter().map(area).collect()
}

fn bytes(colour: [f64; 3]) -> [u8; 3] {
    colour.map(|x| (255.0 * x).round() as u8)
}

#[test]
fn every_format_gives_the_same_rectangle() {
    for (name, file) in meshes() {
        let model = Model::from_bytes(&file, name).unwrap();
        assert_eq!(areas(&model), [1.0; 2], "{name}");
        assert!(model.vertices().iter().all(|at| at[2] == 0.0), "{name}");
        let colour = bytes(model.colour(1, [0.2, 0.3, 0.5]));
        match name {
            "a.glb" => assert_eq!(colour, [255, 128, 0]),
            "a.off" => assert_eq!(colour, [255, 0, 0]),
            "text.ply" | "big.ply" => {
                assert_eq!(model.property("age").unwrap()(&model, 1, [0.0; 3]), 7.0)
            }
            _ => assert!(!model.has_colours() && model.property("darkness").is_err()),
        }
    }
}

#[test]
fn a_concave_face_is_not_cut_as_a_fan() {
    let corners = "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\n";
    for (face, sign) in [("f 1 2 3 4 5 6", 1.0), ("f 3 2 1 6 5 4", -1.0)] {
        let areas =
            areas(&Model::from_bytes(format!("{corners}{face}").as_bytes(), "l.obj").unwrap());
        assert!(areas.iter().all(|area| area * sign >= 0.0));
        assert_eq!(areas.iter().sum::<f64>(), 3.0 * sign);
    }
}

#[test]
fn a_texture_gives_colours_and_a_missing_one_a_note() {
    let folder = tempfile::tempdir().unwrap();
    let put = |name: &str, file: &[u8]| std::fs::write(folder.path().join(name), file).unwrap();
    put("a.obj", b"mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n");
    put("a.mtl", b"newmtl m\nKd 0 0 1\nmap_Kd a b.png\n");
    let model = Model::open(folder.path().join("a.obj")).unwrap();
    assert!(
        model.notes()[0].contains("a b.png") && model.colour(0, [1.0, 0.0, 0.0]) == [0.0, 0.0, 1.0]
    );

    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 2);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&[255, 255, 255, 9, 8, 7]).unwrap();
    put("a b.png", &file);
    let model = Model::open(folder.path().join("a.obj")).unwrap();
    assert_eq!(bytes(model.colour(0, [0.8, 0.1, 0.1])), [9, 8, 7]);
    assert_eq!(model.property("darkness").unwrap()(&model, 0, [0.1, 0.1, 0.8]), 0.0);
}

#[test]
fn only_the_models_own_folder_is_read() {
    let outer = tempfile::tempdir().unwrap();
    let (folder, secret) = (outer.path().join("model"), outer.path().join("a.bin"));
    std::fs::create_dir_all(folder.join("data")).unwrap();
    for path in [&secret, &folder.join("data/a b.bin")] {
        std::fs::write(path, gltf_buffer()).unwrap();
    }
    let open = |address: &str| {
        std::fs::write(folder.join("a.gltf"), gltf(&format!("\"uri\":{address:?},"))).unwrap();
        Model::open(folder.join("a.gltf")).map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(open("./data/a%20b.bin"), Ok(()));
    let absolute = secret.display().to_string();
    let mut outside = vec!["../a.bin", "data/../../a.bin", "%2e%2e/a.bin", "..\\a.bin", &absolute];
    let address = format!("file://{absolute}");
    outside.push(&address);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&secret, folder.join("link.bin")).unwrap();
        outside.push("link.bin");
    }
    for address in outside {
        assert!(
            open(address).is_err_and(|cause| cause.contains("not in the model's folder")),
            "{address}"
        );
    }
}
