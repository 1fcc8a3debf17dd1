//! The requests of the second module, which has meshes, boxes and clouds instead of pictures.

use bluegibbs::fill::Outline;
use bluegibbs::meshes::{Format, Model, Table};
use bluegibbs::{Error, Result};
use bluegibbs_options::{
    BoxOptions, Flags, Made, Outcome, PointFiles, ScatterOptions, ThinOptions,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::boundary::watched;
use crate::reply::Arrays;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Request {
    /// With a name the first array is a file. Without, the arrays are vertices and faces.
    Scatter {
        flags: Vec<String>,
        files: Vec<String>,
        name: Option<String>,
    },
    Box {
        flags: Vec<String>,
        files: Vec<String>,
    },
    /// The first array is a drawing or a map.
    Fill {
        flags: Vec<String>,
        files: Vec<String>,
    },
    /// The first array is the cloud.
    Thin {
        flags: Vec<String>,
        dimensions: usize,
    },
}

/// Rows of `N` numbers of `BYTES` bytes each.
fn rows<T, const BYTES: usize, const N: usize>(
    name: &str,
    bytes: &[u8],
    read: fn([u8; BYTES]) -> T,
) -> Result<Vec<[T; N]>> {
    match bytes.as_chunks::<BYTES>().0.as_chunks::<N>() {
        (rows, []) => Ok(rows.iter().map(|row| row.map(read)).collect()),
        _ => Err(Error::Invalid(format!("the length of {name} is no multiple of {N}"))),
    }
}

pub(crate) fn work(request: Request, [first, second]: [Vec<u8>; 2]) -> Result<(Value, Arrays)> {
    match request {
        Request::Scatter { flags, files, name } => {
            let (options, formats) = (ScatterOptions::from_flags(flags)?, formats(&files)?);
            let model = match name {
                Some(name) => Model::from_bytes(&first, &name),
                None => {
                    let vertices = rows("vertices", &first, f64::from_le_bytes)?;
                    Model::new(vertices, rows("faces", &second, u32::from_le_bytes)?, Vec::new())
                }
            };
            let made = options.over(model?, &watched(options.execution()))?;
            hand_over(PointFiles::create(&[], &[])?.write(&made)?, &made, &formats)
        }
        Request::Box { flags, files } => {
            BoxOptions::check_flags(&Vec::from_iter(flags.iter().map(Into::into)))?;
            let (options, formats) = (BoxOptions::from_flags(flags)?, formats(&files)?);
            let (outcome, made) = options.write(&[], &watched(options.execution()))?;
            hand_over(outcome, &made, &formats)
        }
        Request::Fill { flags, files } => {
            let options = ScatterOptions::from_flags(flags)?;
            let outline = Outline::from_bytes(&first, options.layer())?;
            let (outcome, filled) = options.fill(&outline, &[], &watched(options.execution()))?;
            let mut arrays = vec![
                filled.positions().as_flattened().iter().flat_map(|x| x.to_le_bytes()).collect(),
                filled.classes().to_vec(),
                filled.features().iter().flat_map(|feature| feature.to_le_bytes()).collect(),
            ];
            for extension in &files {
                arrays.push(filled.to_bytes(extension)?);
            }
            Ok((json!({ "count": outcome.points, "warnings": outcome.notes }), arrays))
        }
        Request::Thin { flags, dimensions } => {
            let options = ThinOptions::from_flags(flags)?;
            let execution = watched(options.execution());
            let kept = match dimensions {
                2 => options.rows::<2>(&rows("the cloud", &first, f64::from_le_bytes)?, &execution),
                3 => options.rows::<3>(&rows("the cloud", &first, f64::from_le_bytes)?, &execution),
                _ => Err(Error::Invalid(format!("dimensions is 2 or 3, not {dimensions}"))),
            }?;
            Ok((json!({}), vec![kept.into_iter().flat_map(u32::to_le_bytes).collect()]))
        }
    }
}

fn formats(extensions: &[String]) -> Result<Vec<Format>> {
    extensions.iter().map(|extension| Ok(Format::of(format!("out.{extension}"))?)).collect()
}

/// Some columns, row by row, as `f64`. It is empty if the table lacks one.
fn columns(table: &Table, names: &[&str]) -> Vec<u8> {
    let columns: Vec<_> = names.iter().map_while(|name| table.numbers(name)).collect();
    let row = |row| columns.iter().flat_map(move |column| f64::to_le_bytes(column[row]));
    (0..table.len()).flat_map(row).collect()
}

/// The positions, classes, normals, faces, colours and barycentric weights, and then the files.
fn hand_over(outcome: Outcome, made: &Made, formats: &[Format]) -> Result<(Value, Arrays)> {
    let groups: [&[&str]; 5] =
        [&["x", "y", "z"], &["class"], &["nx", "ny", "nz"], &["face"], &["red", "green", "blue"]];
    let mut arrays = Vec::from(groups.map(|names| columns(&made.table, names)));
    arrays.push(
        made.feet.iter().flat_map(|foot| foot.barycentric).flat_map(f64::to_le_bytes).collect(),
    );
    for &format in formats {
        made.write(format, arrays.push_mut(Vec::new()))?;
    }
    Ok((json!({ "count": outcome.points, "warnings": outcome.notes }), arrays))
}
