//! No damage makes a reader panic, or ask for memory that the file does not justify.

use bluegibbs_meshes::{Cloud, Format, Model};

use crate::files::{clouds, meshes};

/// Reads a file as both kinds, and uses all of it.
fn use_up(name: &str, file: &[u8]) -> bool {
    let model = Model::from_bytes(file, name).inspect(|model| {
        assert!(model.faces().len() <= file.len());
        (0..model.faces().len()).for_each(|face| _ = model.colour(face, [0.2, 0.3, 0.5]));
    });
    let cloud = Cloud::from_bytes(file.to_vec(), name).inspect(|cloud| {
        let table = cloud.rows(&Vec::from_iter(0..cloud.positions().len() as u32));
        for format in [Format::Ply, Format::Json, Format::Xyz, Format::Las] {
            assert!(table.write(format, &mut Vec::new()).is_ok() || format == Format::Las);
        }
    });
    model.is_ok() || cloud.is_ok()
}

#[test]
fn random_damage_is_survived() {
    const WORDS: [&str; 9] =
        ["4294967295", "99999999999999999999", "-1", "0", "nan", "1e999", "\n", "\"", "17"];
    let mut state = 1_u64;
    let mut below = |limit: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit.max(1)
    };
    let rounds = std::env::var("BLUEGIBBS_FUZZ").map_or(3000, |rounds| rounds.parse().unwrap());
    let own_buffer = format!("\"uri\":\"data:;base64,{}\",", "AACAPwAAAAAAAAAA".repeat(4));
    let embedded = ("a.gltf", crate::files::gltf(&own_buffer).into_bytes());
    for (name, whole) in meshes().into_iter().chain(clouds()).chain([embedded]) {
        let digits: Vec<usize> =
            (0..whole.len()).filter(|&at| whole[at].is_ascii_digit()).collect();
        let mut refused = 0;
        for _ in 0..rounds {
            let mut file = whole.clone();
            for _ in 0..=below(3) {
                let at = below(file.len());
                let digit =
                    digits.get(below(digits.len())).map_or(at, |&digit| digit.min(file.len()));
                match below(8) {
                    _ if file.is_empty() => {}
                    0 => file.truncate(at),
                    1 => _ = file.remove(at),
                    2..5 => file[at] = [0, 255, 127, below(256) as u8][below(4)],
                    _ => {
                        _ = file.splice(
                            digit..(digit + 1).min(file.len()),
                            WORDS[below(WORDS.len())].bytes(),
                        )
                    }
                }
            }
            refused += u32::from(!use_up(name, &file));
        }
        assert!(use_up(name, &whole) && refused > 0, "{name}");
    }
}

#[test]
fn each_fault_is_named() {
    let file = |wanted: &str| meshes().into_iter().find(|(name, _)| *name == wanted).unwrap().1;
    let changed = |name: &str, from: &str, to: &str| {
        String::from_utf8_lossy(&file(name)).replacen(from, to, 1).into_bytes()
    };
    let cut = |name: &str, bytes: usize| file(name)[..file(name).len() - bytes].to_vec();
    for (name, file, cause) in [
        ("a.stl", cut("binary.stl", 9), "cut short"),
        ("a.stl", cut("text.stl", 12), "cut short"),
        ("a.ply", cut("big.ply", 1), "cut short"),
        ("a.glb", cut("a.glb", 4), "cut short"),
        ("a.ply", changed("text.ply", "vertex 4", "vertex 4000000000"), "promises more"),
        ("a.off", changed("a.off", "OFF4", "OFF 4000000000"), "promises more"),
        ("a.ply", changed("text.ply", "2 3 7", "2 4 7"), "out of range"),
        ("a.off", changed("a.off", "2 3 255", "2 -3 255"), "out of range"),
        ("a.obj", changed("a.OBJ", "f 1", "f 9"), "out of range"),
        ("a.obj", changed("a.OBJ", "v 2", "v nan"), "not finite"),
        ("a.obj", b"# nothing".to_vec(), "empty"),
    ] {
        let refusal = Model::from_bytes(&file, name).err().unwrap().to_string();
        assert!(refusal.contains(cause) && refusal.contains(name), "{refusal}");
    }
    let refusal =
        Cloud::from_bytes(b"0 0 0\n1 1 1\n2 2".to_vec(), "a.xyz").err().unwrap().to_string();
    assert!(refusal.contains("row 3"), "{refusal}");
}
