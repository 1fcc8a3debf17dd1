//! STL, binary or text, with any number of solids.

use super::{number, quoted};
use crate::error::{CUT_SHORT, Parsed, check};
use crate::{Kind, Model};

const HEADER: usize = 84;
const FACET: usize = 50;

pub(super) fn model(bytes: &[u8]) -> Parsed<Model> {
    let promised = bytes.get(80..).and_then(|count| Kind::U32.read(count, false));
    let size = promised.map(|count| HEADER as f64 + count * FACET as f64);
    // A binary file may start with "solid" too.
    let opening = bytes.trim_ascii_start().get(..5).unwrap_or_default();
    let is_text =
        opening.eq_ignore_ascii_case(b"solid") && !bytes.iter().take(1024).any(|&byte| byte == 0);
    let vertices = if is_text && size != Some(bytes.len() as f64) {
        text(bytes)?
    } else {
        let facets = size.and_then(|size| bytes.get(HEADER..size as usize)).ok_or(CUT_SHORT)?;
        let corner = |facet: &[u8], corner: usize| {
            [0, 1, 2].map(|axis| {
                Kind::F32.read(&facet[12 * corner + 4 * axis..], false).unwrap_or(f64::NAN)
            })
        };
        facets.chunks_exact(FACET).flat_map(|facet| [1, 2, 3].map(|at| corner(facet, at))).collect()
    };
    let faces =
        (0..(vertices.len() / 3) as u32).map(|face| [0, 1, 2].map(|at| 3 * face + at)).collect();
    Ok(Model { vertices, faces, is_z_up: true, ..Model::default() })
}

fn text(bytes: &[u8]) -> Parsed<Vec<[f64; 3]>> {
    let (mut vertices, mut is_open) = (Vec::new(), false);
    for line in bytes.split(|byte| b"\r\n".contains(byte)) {
        let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let mut is_named = false;
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
            // A solid's name may be any words.
            is_named = (is_named || is("solid") || is("endsolid")) && !is("facet");
            is_open = (is_open || is("solid")) && !is("endsolid");
            if is("vertex") && !is_named {
                let [Some(x), Some(y), Some(z)] = [(); 3].map(|()| words.next().and_then(number))
                else {
                    return Err(format!(
                        "the line {} is cut short or damaged",
                        quoted(line.trim_ascii())
                    ));
                };
                vertices.push([x, y, z]);
            }
            check!(
                !is("endloop") || vertices.len() % 3 == 0,
                "a facet does not have three vertices"
            );
        }
    }
    check!(!is_open && vertices.len() % 3 == 0, "it is cut short: it has no endsolid");
    Ok(vertices)
}
