//! OBJ, through `tobj`.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::Model;
use crate::error::Parsed;
use crate::folder::Folder;
use crate::model::{Paint, WHITE};

pub(super) fn model(bytes: &[u8], folder: &Folder) -> Parsed<Model> {
    let notes = RefCell::new(Vec::new());
    let library = |name: &std::path::Path| {
        let file = folder.read(&name.to_string_lossy());
        let parse = |file: Vec<u8>| {
            tobj::load_mtl_buf(&mut plain(&file).as_bytes()).map_err(|error| error.to_string())
        };
        file.and_then(parse).map_err(|cause| {
            notes.borrow_mut().push(format!("materials are left out: {cause}"));
            tobj::LoadError::OpenFileFailed
        })
    };
    let options =
        tobj::LoadOptions { ignore_lines: true, ignore_points: true, ..Default::default() };
    let (objects, materials) =
        tobj::load_obj_buf(&mut plain(bytes).as_bytes(), &options, library).map_err(cause)?;

    let mut model = Model { notes: notes.into_inner(), ..Model::default() };
    let (materials, mut textures) = (materials.unwrap_or_default(), HashMap::new());
    for tobj::Model { mesh, .. } in objects {
        let first = model.vertices.len();
        model.vertices.extend(mesh.positions.as_chunks().0);
        if !mesh.vertex_color.is_empty() {
            let full = if mesh.vertex_color.iter().any(|&x| x > 1.5) { 255.0 } else { 1.0 };
            model.vertex_colours.resize(first, WHITE);
            model.vertex_colours.extend(
                mesh.vertex_color
                    .as_chunks()
                    .0
                    .iter()
                    .map(|rgb: &[f64; 3]| rgb.map(|x| (x / full) as f32)),
            );
        }
        let material = mesh.material_id.and_then(|id| materials.get(id));
        let file = material
            .and_then(|material| material.diffuse_texture.as_deref())
            .filter(|_| !mesh.texcoord_indices.is_empty());
        let texture = file.and_then(|file| {
            *textures.entry(file).or_insert_with(|| model.add_texture(folder.read(file_name(file))))
        });
        // Exporters give a textured or painted surface any grey, which viewers pass over.
        let is_painted = texture.is_some() || !mesh.vertex_color.is_empty();
        let diffuse = material.and_then(|material| material.diffuse).filter(|_| !is_painted);
        let place = |corner: usize| {
            let at = 2 * *mesh.texcoord_indices.get(corner)? as usize;
            Some([*mesh.texcoords.get(at)? as f32, 1.0 - *mesh.texcoords.get(at + 1)? as f32])
        };

        let (mut arities, mut start, mut corners) = (mesh.face_arities.iter(), 0, Vec::new());
        while let Some(own) = mesh
            .indices
            .get(start..start + arities.next().map_or(3, |&arity| arity.max(1) as usize))
        {
            corners.clear();
            corners.extend(own.iter().map(|index| first as u32 + index));
            model.add_polygon(&corners, |picks| {
                let places = || picks.map(|pick| place(start + pick).unwrap_or_default());
                let colour = diffuse.map_or(WHITE, |diffuse| diffuse.map(|x| x as f32));
                (diffuse.is_some() || texture.is_some())
                    .then(|| Paint { colour, texture: texture.map(|texture| (texture, places())) })
            })?;
            start += own.len();
        }
    }
    Ok(model)
}

/// Text in any encoding, with continued lines joined.
fn plain(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    let text = String::from_utf8_lossy(bytes);
    if text.contains('\\') {
        text.replace(" \\\r\n", " ").replace(" \\\n", " ").into()
    } else {
        text
    }
}

/// A map's file, after any options such as `-s 1 1 1`.
fn file_name(map: &str) -> &str {
    if map.starts_with('-') { map.rsplit(' ').next().unwrap_or(map) } else { map }
}

fn cause(error: tobj::LoadError) -> String {
    use tobj::LoadError::*;
    match error {
        PositionParseError | ColorParseError => "a vertex is cut short or is not a number".into(),
        FaceParseError => "a face is cut short or damaged".into(),
        FaceVertexOutOfBounds => "a face names a vertex that is out of range".into(),
        FaceTexCoordOutOfBounds | FaceNormalOutOfBounds => {
            "a face names a normal or a texture coordinate that is out of range".into()
        }
        other => format!("it is cut short or damaged: {other}"),
    }
}
