//! glTF and GLB, through `gltf`: the default scene, at rest.

mod buffers;

use std::array::from_fn;
use std::collections::HashMap;

use gltf::json::validation::Error as Fault;
use gltf::mesh::Mode;
use gltf::{Gltf, Node, Primitive, Semantic, image, scene::Transform};

use crate::Model;
use crate::error::{CUT_SHORT, Parsed, check};
use crate::folder::Folder;
use crate::model::{Paint, WHITE};
use buffers::{Buffers, fetch};

/// Instances may multiply a small file, but to no more triangles or vertices than this.
const MOST: u64 = 1 << 26;
/// Extensions that change where the numbers are.
const PACKED: [&str; 3] =
    ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "EXT_mesh_gpu_instancing"];

/// Where the three axes and the origin go.
type Placing = [[f64; 3]; 4];
const AT_REST: Placing = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]];

fn apply(placing: &Placing, at: [f64; 3], shift: f64) -> [f64; 3] {
    from_fn(|axis| {
        placing[0][axis] * at[0]
            + placing[1][axis] * at[1]
            + placing[2][axis] * at[2]
            + placing[3][axis] * shift
    })
}

fn placing(node: &Node<'_>) -> Placing {
    let (translation, rotation, scale) = match node.transform() {
        Transform::Matrix { matrix } => {
            return matrix.map(|column| from_fn(|axis| column[axis].into()));
        }
        Transform::Decomposed { translation, rotation, scale } => (translation, rotation, scale),
    };
    let [x, y, z, w] = rotation.map(f64::from);
    let turned = [
        [0.5 - y * y - z * z, x * y + z * w, x * z - y * w],
        [x * y - z * w, 0.5 - x * x - z * z, y * z + x * w],
        [x * z + y * w, y * z - x * w, 0.5 - x * x - y * y],
    ];
    from_fn(|axis| {
        turned
            .get(axis)
            .map_or(translation.map(f64::from), |way| way.map(|x| 2.0 * x * f64::from(scale[axis])))
    })
}

fn parse(bytes: &[u8]) -> Parsed<Gltf> {
    if bytes.starts_with(b"glTF") {
        let length = bytes.get(8..).and_then(|rest| crate::Kind::U32.read(rest, false));
        check!(
            length.is_some_and(|length| (20.0..=bytes.len() as f64).contains(&length)),
            "{CUT_SHORT}"
        );
    }
    let file = Gltf::from_slice_without_validation(bytes)
        .map_err(|error| format!("it is cut short or damaged: {error}"))?;
    if let Some(extension) = file.extensions_required().find(|name| PACKED.contains(name)) {
        return Err(format!("it needs the extension {extension}; export it without that"));
    }
    let root = file.as_json();
    // The crate's check follows these indices before it checks them.
    let primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let mut accessors = primitives.flat_map(|primitive| primitive.attributes.values());
    check!(
        accessors.all(|index| index.value() < root.accessors.len()),
        "a mesh names an accessor that is out of range"
    );
    let mut fault = None;
    gltf::json::validation::Validate::validate(
        root,
        root,
        gltf::json::Path::new,
        &mut |path, kind| {
            let path = path().to_string();
            let is_harmless =
                kind == Fault::Unsupported || path.ends_with(".min") || path.ends_with(".max");
            fault =
                fault.take().or((!is_harmless).then(|| format!("it is damaged at {path}: {kind}")));
        },
    );
    fault.map_or(Ok(file), Err)
}

pub(super) fn model(bytes: &[u8], folder: &Folder) -> Parsed<Model> {
    let mut file = parse(bytes)?;
    let buffers = Buffers::new(&mut file, folder)?;
    let mut instances = Vec::new();
    match file.default_scene().or(file.scenes().next()) {
        None => instances.extend(file.meshes().map(|mesh| (mesh, AT_REST))),
        Some(scene) => {
            let mut is_seen = vec![false; file.nodes().len()];
            let mut waiting: Vec<_> = scene.nodes().map(|node| (node, AT_REST)).collect();
            waiting.reverse();
            while let Some((node, outer)) = waiting.pop() {
                check!(
                    !std::mem::replace(&mut is_seen[node.index()], true),
                    "its nodes are not a tree"
                );
                let own = placing(&node);
                let placing = from_fn(|column| apply(&outer, own[column], f64::from(column == 3)));
                instances.extend(node.mesh().map(|mesh| (mesh, placing)));
                waiting.extend(
                    Vec::from_iter(node.children()).into_iter().rev().map(|child| (child, placing)),
                );
            }
        }
    }
    let size = |primitive: Primitive<'_>| {
        let count =
            |accessor: Option<gltf::Accessor<'_>>| accessor.map_or(0, |it| it.count() as u64);
        count(primitive.get(&Semantic::Positions))
            .max(count(primitive.indices()) / 3)
            .clamp(1, MOST + 1)
    };
    let sizes: Vec<u64> = file.meshes().map(|mesh| mesh.primitives().map(size).sum()).collect();
    let total: u64 = instances.iter().map(|(mesh, _)| sizes[mesh.index()]).sum();
    check!(total <= MOST, "its scene promises more than {MOST} triangles or vertices");

    let mut reader =
        Reader { file: &file, buffers, folder, model: Model::default(), textures: HashMap::new() };
    for (mesh, placing) in instances {
        mesh.primitives().try_for_each(|primitive| reader.add(&primitive, &placing))?;
    }
    Ok(reader.model)
}

struct Reader<'a> {
    file: &'a Gltf,
    buffers: Buffers,
    folder: &'a Folder,
    model: Model,
    textures: HashMap<usize, Option<u32>>,
}

impl Reader<'_> {
    fn add(&mut self, primitive: &Primitive<'_>, placing: &Placing) -> Parsed<()> {
        let (Some(positions), Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan) =
            (primitive.get(&Semantic::Positions), primitive.mode())
        else {
            return Ok(());
        };
        let (first, positions) = (self.model.vertices.len(), self.buffers.read::<3>(&positions)?);
        let count = positions.len();
        check!(self.model.vertices.try_reserve(count).is_ok(), "its scene does not fit in memory");
        self.model.vertices.extend(positions.into_iter().map(|at| apply(placing, at, 1.0)));
        if let Some(colours) = primitive.get(&Semantic::Colors(0)) {
            self.model.vertex_colours.resize(first, WHITE);
            self.model.vertex_colours.extend(
                self.buffers
                    .read::<3>(&colours)?
                    .into_iter()
                    .take(count)
                    .map(|rgb| rgb.map(encoded)),
            );
        }
        let material = primitive.material().pbr_metallic_roughness();
        let colour = from_fn(|channel| encoded(material.base_color_factor()[channel].into()));
        let (mut texture, mut places) = (None, Vec::new());
        if let Some(info) = material.base_color_texture()
            && let Some(accessor) = primitive.get(&Semantic::TexCoords(info.tex_coord()))
        {
            (texture, places) =
                (self.texture(info.texture().index()), self.buffers.read::<2>(&accessor)?);
        }

        let indices = match primitive.indices() {
            Some(indices) => self
                .buffers
                .read::<1>(&indices)?
                .into_iter()
                .map(|[index]| index as usize)
                .collect(),
            None => Vec::from_iter(0..count),
        };
        if let Some(index) = indices.iter().find(|&&index| index >= count) {
            return Err(format!(
                "a face names vertex {index}, which is out of range: there are {count}"
            ));
        }
        let [x, y, z, _] = placing;
        let is_mirrored = x[0] * (y[1] * z[2] - y[2] * z[1])
            + x[1] * (y[2] * z[0] - y[0] * z[2])
            + x[2] * (y[0] * z[1] - y[1] * z[0])
            < 0.0;
        let (step, mode) =
            (if primitive.mode() == Mode::Triangles { 3 } else { 1 }, primitive.mode());
        for start in (0..indices.len().saturating_sub(2)).step_by(step) {
            let mut corners =
                [if mode == Mode::TriangleFan { 0 } else { start }, start + 1, start + 2]
                    .map(|at| indices[at]);
            if is_mirrored != (mode == Mode::TriangleStrip && start % 2 == 1) {
                corners.swap(1, 2);
            }
            let places =
                corners.map(|index| places.get(index).map_or([0.0; 2], |at| at.map(|x| x as f32)));
            let paint = (colour != WHITE || texture.is_some())
                .then(|| Paint { colour, texture: texture.map(|it| (it, places)) });
            self.model.add_polygon(&corners.map(|index| (first + index) as u32), |_| paint)?;
        }
        Ok(())
    }

    fn texture(&mut self, texture: usize) -> Option<u32> {
        let root = self.file.as_json();
        let index = root.textures[texture].source.value();
        // The crate unwraps these.
        let is_whole = |image: &&gltf::json::Image| {
            image.buffer_view.map_or(image.uri.is_some(), |_| image.mime_type.is_some())
        };
        root.images.get(index).filter(is_whole)?;
        *self.textures.entry(index).or_insert_with(|| {
            self.model.add_texture(match self.file.images().nth(index)?.source() {
                image::Source::View { view, .. } => self.buffers.view(&view).map(<[u8]>::to_vec),
                image::Source::Uri { uri, .. } => fetch(uri, self.folder),
            })
        })
    }
}

/// sRGB from linear light.
fn encoded(light: f64) -> f32 {
    let value = if light <= 0.003_130_8 {
        12.92 * light
    } else {
        1.055 * libm::pow(light, 1.0 / 2.4) - 0.055
    };
    value as f32
}
