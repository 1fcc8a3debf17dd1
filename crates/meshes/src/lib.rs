//! Meshes and point clouds in; tables of points, and pictures of them, out.
//!
//! | Type | Formats |
//! | --- | --- |
//! | [`Model`] | STL, PLY and OFF; OBJ (feature `obj`); glTF and GLB (feature `gltf`) |
//! | [`Cloud`] | PLY, XYZ, CSV, npy and LAS |
//! | [`Table`] | PLY, XYZ, CSV, npy and JSON; LAS for rows of one; PNG (feature `pictures`) |
//!
//! ```
//! use bluegibbs_meshes::{Cloud, Format};
//!
//! let cloud = Cloud::from_bytes(b"x,y,z,name\n0,0,0,oak\n1,2,3,ash\n".to_vec(), "trees.csv")?;
//! let mut csv = Vec::new();
//! cloud.rows(&[1]).write(Format::Csv, &mut csv)?;
//! assert_eq!(csv, b"x,y,z,name\n1.0,2.0,3.0,ash\n");
//! # Ok::<(), bluegibbs_meshes::Error>(())
//! ```
//!
//! No count in a header is believed before the file is seen to hold it, and a model's other files
//! are read only from its own folder.

mod cloud;
mod error;
mod folder;
mod model;
mod read;
mod table;
#[cfg_attr(not(feature = "pictures"), allow(dead_code))]
mod texture;
mod write;

pub use cloud::Cloud;
pub use error::Error;
pub use model::Model;
pub use table::{Kind, Table};
pub use write::Format;
