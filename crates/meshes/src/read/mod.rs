//! A reader for each format.

#[cfg(feature = "gltf")]
mod gltf;
mod las;
mod npy;
#[cfg(feature = "obj")]
mod obj;
mod off;
mod ply;
mod polygon;
mod stl;
mod text;

pub(crate) use polygon::triangles;

use crate::error::{Parsed, check};
use crate::folder::Folder;
use crate::{Cloud, Model};

pub(crate) fn extension(name: &str) -> String {
    let extension = std::path::Path::new(name).extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)
}

fn number(word: &[u8]) -> Option<f64> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// The start of a word, for a message.
fn quoted(word: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&word[..word.len().min(40)]))
}

pub(crate) fn model(bytes: &[u8], name: &str, folder: &Folder) -> Parsed<Model> {
    check!(!bytes.is_empty(), "it is empty");
    match extension(name).as_str() {
        _ if ply::is_ply(bytes) => ply::model(bytes, folder),
        #[cfg(feature = "gltf")]
        kind if bytes.starts_with(b"glTF") || matches!(kind, "gltf" | "glb") => {
            gltf::model(without_mark(bytes), folder)
        }
        #[cfg(feature = "obj")]
        "obj" => obj::model(without_mark(bytes), folder),
        "stl" => stl::model(bytes),
        "off" => off::model(without_mark(bytes)),
        "ply" => Err("it does not start as a PLY file does".into()),
        "xyz" | "csv" | "npy" | "las" | "pts" => {
            Err("it holds points but no faces; a cloud can be thinned".into())
        }
        _ => Err("a mesh is an .obj, .stl, .ply, .off, .gltf or .glb file".into()),
    }?
    .checked()
}

pub(crate) fn cloud(bytes: Vec<u8>, name: &str) -> Parsed<Cloud> {
    check!(!bytes.is_empty(), "it is empty");
    match extension(name).as_str() {
        _ if ply::is_ply(&bytes) => ply::cloud(bytes),
        _ if bytes.starts_with(b"LASF") => las::cloud(bytes),
        _ if bytes.starts_with(bluegibbs_npy::MAGIC) => npy::cloud(bytes),
        kind @ ("ply" | "las" | "laz" | "npy") => Err(format!("it does not start as a .{kind} file does")),
        "obj" | "stl" | "off" | "gltf" | "glb" => Err("it is a mesh, which can be scattered over; a cloud is a .ply, .xyz, .csv, .npy or .las file".into()),
        _ => text::cloud(bytes),
    }
}
