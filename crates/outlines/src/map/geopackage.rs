//! The feature tables of a GeoPackage.

use super::bytes::{Bytes, truncated};
use super::sqlite::{Database, Value};
use super::{Cell, Column, Feature, Map, System, choose};
use crate::{Result, error};

/// How deep collections of geometries may nest.
const DEEPEST: u32 = 16;

pub(super) fn read(bytes: &[u8], layer: Option<&str>) -> Result<Map> {
    let database = Database::new(bytes)?;
    let list = database
        .table("gpkg_geometry_columns")
        .map_err(|cause| error!("this is no GeoPackage of features: {cause}"))?;
    let [name, geometry, system] =
        [list.column("table_name")?, list.column("column_name")?, list.column("srs_id")?];
    let mut layers = Vec::new();
    database.rows(&list, |row| {
        layers.push((row[name].text(), row[geometry].text(), row[system].whole()));
        Ok(())
    })?;
    let names: Vec<_> = layers.iter().map(|layer| &*layer.0).collect();
    let (name, geometry, system) = &layers[choose(&names, layer, "layer")?];

    let table = database.table(name)?;
    let (geometry, mut features) = (table.column(geometry)?, Vec::new());
    let mut columns: Vec<_> = table.columns.iter().cloned().map(Column::new).collect();
    database.rows(&table, |row| {
        let (number, mut feature) = (features.len(), Feature::default());
        columns.iter_mut().zip(row).for_each(|(column, &value)| column.set(number, cell(value)));
        if let Value::Blob(blob) = row[geometry] {
            let gathered =
                past_header(blob).and_then(|mut body| gather(&mut body, &mut feature, 0));
            gathered.map_err(|cause| error!("feature {number}: {cause}"))?;
        }
        features.push(feature);
        Ok(())
    })?;
    columns.remove(geometry);
    columns.iter_mut().for_each(|column| column.rows = features.len());
    Ok(Map { features, columns, system: system_of(&database, *system)? })
}

fn cell(value: Value) -> Option<Cell> {
    match value {
        Value::Whole(number) => Some(Cell::Whole(number)),
        Value::Real(number) => Some(Cell::Number(number)),
        Value::Text(_) => Some(Cell::Text(value.text())),
        Value::Null | Value::Blob(_) => None,
    }
}

fn system_of(database: &Database, wanted: Option<i64>) -> Result<System> {
    let (table, mut system) = (database.table("gpkg_spatial_ref_sys")?, System::default());
    let [id, body, code, text] =
        ["srs_id", "organization", "organization_coordsys_id", "definition"]
            .map(|name| table.column(name));
    let [id, body, code, text] = [id?, body?, code?, text?];
    database.rows(&table, |row| {
        if row[id].whole() == wanted && row[text].text().contains('[') {
            system = System::named(&row[text].text());
            if let Some(code) =
                row[code].whole().filter(|_| row[body].text().eq_ignore_ascii_case("epsg"))
            {
                system.name = System::named(&format!("urn:ogc:def:crs:EPSG::{code}")).name;
            }
        }
        Ok(())
    })?;
    Ok(system)
}

/// The well-known binary that follows a geometry's header and envelope.
fn past_header(blob: &[u8]) -> Result<Bytes<'_>> {
    let [b'G', b'P', _, flags, ..] = blob else { return Err(truncated()) };
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).ok_or_else(truncated)?;
    Bytes::new(blob, false).after(8 + envelope)
}

fn gather(bytes: &mut Bytes, feature: &mut Feature, depth: u32) -> Result<()> {
    bytes.is_big_endian = bytes.count(1)? == 0;
    // Heights and measures add thousands to the type, or set its two highest bits.
    let code = bytes.count(4)?;
    let kind = code & 0x0fff_ffff;
    let numbers = 2 + (kind / 1000).min(3).div_ceil(2) + (code >> 30).count_ones() as usize;
    let path = |bytes: &mut Bytes| bytes.count(4).and_then(|count| bytes.path(count, numbers));
    match kind % 1000 {
        1 => {
            feature.points.extend(bytes.path(1, numbers)?.into_iter().filter(|at| !at[0].is_nan()))
        }
        2 => feature.lines.push(path(bytes)?),
        3 | 17 => {
            feature.polygons.push((0..bytes.count(4)?).map(|_| path(bytes)).collect::<Result<_>>()?)
        }
        // Collections, those that might hold curves among them.
        4..=7 | 9 | 11 | 12 | 15 | 16 if depth < DEEPEST => {
            (0..bytes.count(4)?).try_for_each(|_| gather(bytes, feature, depth + 1))?;
        }
        8 | 10 => return Err(error!("it has curved edges; convert them to straight ones first")),
        _ => return Err(truncated()),
    }
    Ok(())
}
