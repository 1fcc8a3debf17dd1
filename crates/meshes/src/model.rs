//! A mesh as a file gives it: triangles, their colours, and other properties.

use std::array::from_fn;
use std::path::Path;

use crate::error::{Parsed, check};
use crate::folder::Folder;
use crate::texture::Texture;
use crate::{Error, read};

/// A colour in sRGB, from 0 to 1.
pub(crate) type Colour = [f32; 3];
pub(crate) const WHITE: Colour = [1.0; 3];

/// How a triangle is coloured, besides by its vertices.
#[derive(Clone, Copy)]
pub(crate) struct Paint {
    pub(crate) colour: Colour,
    /// The number of a texture, and the corners' places on it.
    pub(crate) texture: Option<(u32, [[f32; 2]; 3])>,
}

impl Paint {
    pub(crate) const PLAIN: Self = Self { colour: WHITE, texture: None };
}

/// A number for each vertex, or for each triangle.
pub(crate) struct Property {
    pub(crate) name: String,
    pub(crate) is_of_faces: bool,
    pub(crate) values: Vec<f64>,
}

/// The triangles of a mesh file, after its scene's transforms. Polygons are cut into triangles,
/// which keep the order of the file. Every index is in range.
#[derive(Default)]
pub struct Model {
    pub(crate) vertices: Vec<[f64; 3]>,
    pub(crate) faces: Vec<[u32; 3]>,
    /// These two may stop short, and the rest is then white.
    pub(crate) vertex_colours: Vec<Colour>,
    pub(crate) paints: Vec<Paint>,
    pub(crate) textures: Vec<Texture>,
    pub(crate) properties: Vec<Property>,
    pub(crate) notes: Vec<String>,
    #[cfg_attr(not(feature = "pictures"), allow(dead_code))]
    pub(crate) is_z_up: bool,
}

impl Model {
    /// Reads a file, by its extension, and what it names in its folder.
    ///
    /// # Errors
    /// The file is missing, damaged, of another kind, or has no faces.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (bytes, name) = crate::error::load(path.as_ref())?;
        read::model(&bytes, &name, &Folder::of(path.as_ref())).map_err(Error::reading(&name))
    }

    /// Reads a file that has this name, and no folder.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn from_bytes(bytes: &[u8], name: &str) -> Result<Self, Error> {
        read::model(bytes, name, &Folder::NONE).map_err(Error::reading(name))
    }

    /// A model of your own triangles, with a colour from 0 to 1 for each vertex or for none.
    ///
    /// # Errors
    /// There are no faces, an index is out of range, or a vertex is not finite.
    pub fn new(
        vertices: Vec<[f64; 3]>,
        faces: Vec<[u32; 3]>,
        colours: Vec<[f32; 3]>,
    ) -> Result<Self, Error> {
        let model =
            Self { vertices, faces, vertex_colours: colours, is_z_up: true, ..Self::default() };
        model.checked().map_err(Error::reading("the mesh"))
    }

    /// Adds a property, with a value for each vertex, or else for each face.
    ///
    /// # Errors
    /// The number of values is neither.
    pub fn with_property(mut self, name: &str, values: Vec<f64>) -> Result<Self, Error> {
        let (count, vertices, faces) = (values.len(), self.vertices.len(), self.faces.len());
        if count != vertices && count != faces {
            let cause = format!(
                "there are {count} values of {name} for {vertices} vertices and {faces} faces"
            );
            return Err(Error::Invalid(cause));
        }
        self.properties
            .insert(0, Property { name: name.into(), is_of_faces: count != vertices, values });
        Ok(self)
    }

    /// The vertices.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.vertices
    }

    /// The corners of each triangle.
    pub fn faces(&self) -> &[[u32; 3]] {
        &self.faces
    }

    /// What has been passed over so far, such as a texture that is missing or proved damaged.
    pub fn notes(&self) -> Vec<String> {
        let damaged = self.textures.iter().any(Texture::is_damaged);
        let damaged =
            damaged.then(|| "a texture is damaged or too large, and counts as white".into());
        self.notes.iter().cloned().chain(damaged).collect()
    }

    /// Whether its vertices, faces or materials have any colour.
    pub fn has_colours(&self) -> bool {
        !self.vertex_colours.is_empty() || !self.paints.is_empty()
    }

    /// The sRGB colour, from 0 to 1, where a face's corners have these weights.
    ///
    /// # Panics
    /// There is no such face.
    pub fn colour(&self, face: usize, weights: [f64; 3]) -> [f64; 3] {
        let mix = |values: [f32; 3]| {
            (0..3).map(|corner| weights[corner] * f64::from(values[corner])).sum()
        };
        let corners =
            self.faces[face].map(|at| self.vertex_colours.get(at as usize).unwrap_or(&WHITE));
        let paint = self.paints.get(face).unwrap_or(&Paint::PLAIN);
        let texel = paint.texture.map_or([1.0; 3], |(texture, places)| {
            self.textures[texture as usize].colour(from_fn(|axis| mix(places.map(|at| at[axis]))))
        });
        from_fn(|channel| {
            let vertices: f64 = mix(corners.map(|colour| colour[channel]));
            (vertices * f64::from(paint.colour[channel]) * texel[channel]).clamp(0.0, 1.0)
        })
    }

    /// The function that gives a property from a face and the weights of its corners. Besides those
    /// of the file there are `x`, `y` and `z`, and with colours `darkness`, `brightness`, `red`,
    /// `green` and `blue`.
    ///
    /// # Errors
    /// There is no such property. The message lists those that there are.
    pub fn property(
        &self,
        name: &str,
    ) -> Result<impl Fn(&Self, usize, [f64; 3]) -> f64 + use<>, Error> {
        const AXES: [&str; 3] = ["x", "y", "z"];
        const TONES: [&str; 5] = ["red", "green", "blue", "brightness", "darkness"];
        let tones = TONES.into_iter().filter(|_| self.has_colours());
        let own = self.properties.iter().map(|property| property.name.as_str());
        let names: Vec<&str> = own.chain(AXES).chain(tones).collect();
        let Some(index) = names.iter().position(|known| *known == name) else {
            let lack = if TONES.contains(&name) { "no colours, and so no" } else { "no property" };
            return Err(Error::Invalid(format!(
                "the mesh has {lack} {name:?}; it has {}",
                names.join(", ")
            )));
        };
        Ok(move |model: &Self, face: usize, weights: [f64; 3]| {
            let mix = |of: &dyn Fn(usize) -> f64| {
                (0..3).map(|at| weights[at] * of(model.faces[face][at] as usize)).sum()
            };
            match (model.properties.get(index), index.saturating_sub(model.properties.len())) {
                (Some(property), _) if property.is_of_faces => property.values[face],
                (Some(property), _) => mix(&|vertex| property.values[vertex]),
                (None, axis @ 0..3) => mix(&|vertex| model.vertices[vertex][axis]),
                (None, tone) => {
                    let [red, green, blue] = model.colour(face, weights);
                    let brightness = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
                    // White is no darkness at all, whatever the rounding.
                    let darkness = if brightness > 0.999 { 0.0 } else { 1.0 - brightness };
                    [red, green, blue, brightness, darkness][tone - 3]
                }
            }
        })
    }

    /// Adds a polygon as triangles. `paint` is told which of its corners each one has.
    pub(crate) fn add_polygon(
        &mut self,
        corners: &[u32],
        mut paint: impl FnMut([usize; 3]) -> Option<Paint>,
    ) -> Parsed<()> {
        let count = self.vertices.len();
        if let Some(index) = corners.iter().find(|&&index| index as usize >= count) {
            return Err(format!(
                "a face names vertex {index}, which is out of range: there are {count}"
            ));
        }
        let mut add = |model: &mut Self, picks: [usize; 3]| {
            if let Some(paint) = paint(picks) {
                model.paints.resize(model.faces.len(), Paint::PLAIN);
                model.paints.push(paint);
            }
            model.faces.push(picks.map(|pick| corners[pick]));
        };
        match corners.len() {
            0..3 => {}
            3 => add(self, [0, 1, 2]),
            _ => {
                let outline: Vec<_> =
                    corners.iter().map(|&index| self.vertices[index as usize]).collect();
                read::triangles(&outline).into_iter().for_each(|picks| add(self, picks));
            }
        }
        Ok(())
    }

    /// The number of a new texture, or none and a note.
    pub(crate) fn add_texture(&mut self, file: Parsed<Vec<u8>>) -> Option<u32> {
        match file.and_then(Texture::new) {
            Ok(texture) => self.textures.push(texture),
            Err(cause) => {
                self.notes.push(format!("a texture is left out: {cause}"));
                return None;
            }
        }
        Some(self.textures.len() as u32 - 1)
    }

    pub(crate) fn checked(self) -> Parsed<Self> {
        let count = self.vertices.len();
        check!(
            count == 0 || !self.faces.is_empty(),
            "it has {count} points but no faces; a cloud can be thinned"
        );
        check!(!self.faces.is_empty(), "it is empty: it has no faces");
        for &index in self.faces.as_flattened() {
            let vertex = self.vertices.get(index as usize);
            check!(
                vertex.is_some(),
                "a face names vertex {index}, which is out of range: there are {count}"
            );
            let vertex = self.vertices[index as usize];
            check!(vertex.iter().all(|x| x.is_finite()), "a vertex is not finite: {vertex:?}");
        }
        Ok(self)
    }
}
