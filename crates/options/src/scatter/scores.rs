//! The options of `analyze` for points in space.

use std::path::PathBuf;

use bluegibbs::meshes::Model;
use bluegibbs::scatter::{Cuboid, Mesh, Scores, Solid};
use bluegibbs::{Error, Result};
use clap::Args;

use super::cuboid::{origin, size};
use crate::values::named;

/// The options of `bluegibbs analyze` with a mesh or a box.
#[derive(Args, Clone)]
pub struct ScoreOptions {
    /// The mesh that the points lie on
    #[arg(long, alias = "shape", value_name = "FILE")]
    pub mesh: Option<PathBuf>,
    /// They fill the solid that it encloses
    #[arg(long, requires = "mesh")]
    inside: bool,
    /// The box that the points fill
    #[arg(long, value_name = "WxHxD", value_parser = size, conflicts_with = "mesh")]
    size: Option<[f64; 3]>,
    /// Its least corner
    #[arg(long, value_name = "X,Y,Z", value_parser = origin, default_value = "0,0,0", allow_hyphen_values = true)]
    origin: [f64; 3],
    /// What lies beyond its sides; auto takes it to wrap unless points collide there
    #[arg(long, default_value = "auto", value_parser = named(&[("auto", [true; 2]), ("periodic", [true, false]), ("window", [false, true])]))]
    edges: [bool; 2],
}

impl ScoreOptions {
    /// Each score with its name, in the order in which they are shown.
    pub fn measure(&self, points: &[[f64; 3]]) -> Result<Vec<(&'static str, f64)>> {
        let mut off_surface = None;
        let scores = match (&self.mesh, self.size) {
            (Some(path), _) => {
                let model = Model::open(path)?;
                let mesh = Mesh::new(model.vertices(), model.faces())?;
                if self.inside {
                    Scores::new(points, &Solid::new(mesh)?)?
                } else {
                    let spacing = (mesh.area() / points.len() as f64).sqrt();
                    let sample = points.iter().step_by(1 + points.len() / 20_000);
                    off_surface =
                        Some(sample.map(|&at| mesh.distance(at)).fold(0.0, f64::max) / spacing);
                    Scores::new(points, &mesh)?
                }
            }
            (None, Some(size)) => {
                let (shape, [may_wrap, may_end]) = (Cuboid::new(self.origin, size)?, self.edges);
                let score = |wraps| Scores::new(points, &shape.wrap([wraps; 3]));
                match (may_wrap.then(|| score(true)).transpose()?, may_end) {
                    (Some(round), false) => round,
                    (round, _) => {
                        let walled = score(false)?;
                        round
                            .filter(|round| round.min_distance > 0.95 * walled.min_distance)
                            .unwrap_or(walled)
                    }
                }
            }
            (None, None) => {
                return Err(Error::Invalid(
                    "points in space need their --mesh, or the --size WxHxD of their box".into(),
                ));
            }
        };
        let all = [
            ("count", Some(points.len() as f64)),
            ("off_surface", off_surface),
            ("min_distance", Some(scores.min_distance)),
            ("mean_distance", Some(scores.mean_distance)),
            ("blur_error", Some(scores.blur_error)),
            ("low_power", scores.low_power),
        ];
        Ok(all.into_iter().filter_map(|(name, score)| Some((name, score?))).collect())
    }
}
