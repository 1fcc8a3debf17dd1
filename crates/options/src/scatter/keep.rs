//! Points that are there already.

use std::path::{Path, PathBuf};

use bluegibbs::fill::{Kind, Map, Outline};
use bluegibbs::io::{self, refuse_overwriting};
use bluegibbs::meshes::Cloud;
use bluegibbs::{Error, Result};
use clap::Args;

/// Positions, each with a radius or 0. In two dimensions z is 0.
pub type Kept = Vec<([f64; 3], f64)>;

#[derive(Args, Clone)]
pub(crate) struct KeepArgs {
    /// Fit new points around those in this table or GeoJSON, and clear of its column radius; repeatable
    #[arg(long, value_name = "FILE")]
    keep: Vec<PathBuf>,
    /// Those that came from memory.
    #[arg(skip)]
    pub(super) given: Kept,
}

impl KeepArgs {
    /// The files must not be among the `outputs`, which hold only new points.
    pub(super) fn check(&self, outputs: &[PathBuf]) -> Result<()> {
        let check = |path| outputs.iter().try_for_each(|output| refuse_overwriting(path, output));
        Ok(self.keep.iter().try_for_each(check)?)
    }

    pub(super) fn read(&self, has_height: bool) -> Result<Kept> {
        let mut kept = self.given.clone();
        for path in &self.keep {
            kept.extend(read(path, has_height)?);
        }
        Ok(kept)
    }
}

fn read(path: &Path, has_height: bool) -> Result<Kept> {
    let name = path.display().to_string();
    let refusal = |cause: &dyn std::fmt::Display| Error::Shape(format!("{name}: {cause}").into());
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if extension == "ply" || extension == "las" || extension == "xyz" {
        return Ok(of_cloud(&Cloud::open(path)?));
    }
    let bytes =
        std::fs::read(path).map_err(|cause| io::Error::Read { name: name.clone(), cause })?;
    // A plain list of points is JSON too.
    let may_be_map = !has_height && Outline::kind_of(path) == Some(Kind::Map);
    match may_be_map.then(|| Map::open(path, None)) {
        Some(Ok(map))
            if extension != "json"
                || map.features.iter().any(|feature| !feature.points.is_empty()) =>
        {
            of_map(&map).map_err(|cause| refusal(&cause))
        }
        Some(Err(cause)) if extension != "json" => Err(Error::Shape(cause.into())),
        #[cfg(feature = "tools")]
        _ => bluegibbs::analysis::read_kept(&bytes, has_height).map_err(|cause| refusal(&cause)),
        #[cfg(not(feature = "tools"))]
        _ => Err(refusal(&format_args!(
            "this build reads no tables, so {} bytes are unread",
            bytes.len()
        ))),
    }
}

fn of_map(map: &Map) -> Result<Kept, Box<dyn std::error::Error>> {
    if let Some(at) = map
        .features
        .iter()
        .position(|feature| !(feature.polygons.is_empty() && feature.lines.is_empty()))
    {
        return Err(
            format!("only points can be kept, and feature {at} is a line or a polygon").into()
        );
    }
    let radii = map.column("radius").ok().map(|column| column.numbers()).transpose()?;
    let points = map.features.iter().enumerate().flat_map(|(row, feature)| {
        let radius = radii.as_ref().and_then(|radii| radii.values[row]).unwrap_or(0.0);
        feature.points.iter().map(move |&[x, y]| ([x, y, 0.0], radius))
    });
    Ok(points.collect())
}

fn of_cloud(cloud: &Cloud) -> Kept {
    let table = cloud.rows(&Vec::from_iter(0..cloud.positions().len() as u32));
    let radii = table.numbers("radius").unwrap_or_default();
    let radii = radii.iter().copied().chain(std::iter::repeat(0.0));
    cloud.positions().iter().copied().zip(radii).collect()
}
