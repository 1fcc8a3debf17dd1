//! `scatter` on a mesh.

use std::sync::Arc;

use bluegibbs::meshes::{Kind, Model};
use bluegibbs::scatter::{Mesh, Scatter, Solid};
use bluegibbs::{Error, Execution, Result};

use super::{Made, ScatterOptions};
use crate::{ClassArgs, LookArgs};

/// A length on a mesh, which has no real units.
fn length(flag: &str, text: Option<&str>) -> Result<Option<f64>> {
    let refusal = |text| {
        Error::Invalid(format!("{flag} takes a number in the mesh's own units, not {text:?}"))
    };
    text.map(|text| text.trim().parse().map_err(|_| refusal(text))).transpose()
}

impl ScatterOptions {
    pub(super) fn check_for_mesh(&self) -> Result<()> {
        let is_plain = |name: &str, value: &str| name == "order" && value != "path";
        self.given.refuse::<LookArgs>(is_plain, "is for flat drawings, and not for a mesh")?;
        self.given
            .refuse::<ClassArgs>(|name, _| name != "gamma", "needs the lattice of a rectangle")?;
        self.refuse_flat()?;
        self.on_mesh().map(drop)
    }

    fn on_mesh(&self) -> Result<Scatter<'static, 3>> {
        let spacing = length("--spacing", self.spacing.as_deref())?;
        let min_distance = length("--min-distance", self.min_distance.as_deref())?;
        Ok(self.run.scatter(self.points, spacing, min_distance)?.shares(self.classes.shares()?))
    }

    /// Scatters over a model, or through it.
    pub fn over(&self, model: Model, execution: &Execution) -> Result<Made> {
        self.check_for_mesh()?;
        let (scatter, model, classes) = (
            self.on_mesh()?.keep(self.keep.read(true)?),
            Arc::new(model),
            self.classes.shares()?.len(),
        );
        execution.scatter(scatter, |scatter| {
            let mut mesh = Mesh::new(model.vertices(), model.faces())?;
            let mut made = if self.inside {
                let solid = Solid::new(mesh)?;
                Made::of(&scatter.over(&solid)?, classes).with("volume", solid.volume())
            } else {
                if let Some(name) = &self.weight {
                    let (property, model) = (model.property(name)?, model.clone());
                    mesh = mesh.weighted(move |face, weights| property(&model, face, weights))?;
                }
                let points = scatter.over(&mesh)?;
                let feet = mesh.feet(&points);
                let mut made = Made::of(&points, classes).with("area", mesh.area());
                for (axis, name) in ["nx", "ny", "nz"].into_iter().enumerate() {
                    made.table = made.table.column(
                        name,
                        Kind::F32,
                        feet.iter().map(|foot| foot.normal[axis]),
                    );
                }
                made.table =
                    made.table.column("face", Kind::U32, feet.iter().map(|foot| foot.face as f64));
                if model.has_colours() {
                    let colours = Vec::from_iter(
                        feet.iter().map(|foot| model.colour(foot.face, foot.barycentric)),
                    );
                    for (channel, name) in ["red", "green", "blue"].into_iter().enumerate() {
                        let bytes =
                            colours.iter().map(|colour| (255.0 * colour[channel] + 0.5).floor());
                        made.table = made.table.column(name, Kind::U8, bytes);
                    }
                }
                Made { feet, model: Some(model.clone()), ..made }
            };
            made.outcome.notes = model.notes();
            Ok(made.with("faces", model.faces().len()).with("seed", self.run.seed))
        })
    }
}
