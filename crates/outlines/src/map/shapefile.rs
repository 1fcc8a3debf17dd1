//! ESRI's Shapefile, loose or zipped.

use std::io::Read;

use rawzip::{CompressionMethod, ZipArchive};

use super::bytes::{Bytes, truncated};
use super::{Feature, Map, PARTS, SHAPEFILE, System, choose, dbase};
use crate::text::decode;
use crate::{Result, error};

const HEADER_BYTES: usize = 100;
/// The format's limit for each of its files.
const MOST_BYTES: u64 = 1 << 32;

/// `others` are the `.dbf`, the `.prj` and the `.cpg`.
pub(super) fn read(shapes: &[u8], others: [Option<Vec<u8>>; 3]) -> Result<Map> {
    if !shapes.starts_with(SHAPEFILE) {
        return Err(error!("this is not a Shapefile"));
    }
    let length = Bytes::new(shapes, true).after(24)?.count(4)?.saturating_mul(2);
    let mut records = Bytes::new(shapes.get(HEADER_BYTES..length).ok_or_else(truncated)?, true);
    let mut features = Vec::new();
    while !records.rest.is_empty() {
        records.take(4)?;
        let length = records.count(4)?.saturating_mul(2);
        features.push(feature(Bytes::new(records.take(length)?, false))?);
    }
    let [table, system, encoding] = others;
    let columns =
        table.map(|table| dbase::read(&table, encoding.as_deref(), &mut features)).transpose()?;
    let system = system.map(|text| System::named(&decode(&text)));
    Ok(Map { features, columns: columns.unwrap_or_default(), system: system.unwrap_or_default() })
}

fn feature(mut record: Bytes) -> Result<Feature> {
    const BOX_BYTES: usize = 32;
    let mut feature = Feature::default();
    // The tens add heights and measures, which follow all that is read here.
    match record.count(4)? {
        0 => {}
        1 | 11 | 21 => feature.points = record.path(1, 2)?,
        8 | 18 | 28 => {
            let count = record.after(BOX_BYTES)?.count(4)?;
            feature.points = record.after(BOX_BYTES + 4)?.path(count, 2)?;
        }
        kind @ (3 | 13 | 23 | 5 | 15 | 25) => {
            record.take(BOX_BYTES)?;
            let (parts, count) = (record.count(4)?, record.count(4)?);
            let starts = (0..parts).map(|_| record.count(4)).chain([Ok(count)]);
            let starts = starts.collect::<Result<Vec<_>>>()?;
            let path = |ends: &[usize]| {
                record.path(ends[1].checked_sub(ends[0]).ok_or_else(truncated)?, 2)
            };
            let paths = starts.windows(2).map(path).collect::<Result<_>>()?;
            if kind % 10 == 3 {
                feature.lines = paths;
            } else {
                (feature.polygons, feature.has_loose_rings) = (vec![paths], true);
            }
        }
        kind => return Err(error!("shapes of type {kind} are neither points, lines nor polygons")),
    }
    Ok(feature)
}

/// A layer is called after its `.shp`, with its folder only if that tells it from another.
pub(super) fn unzip(bytes: &[u8], layer: Option<&str>) -> Result<Map> {
    fn damaged(cause: impl std::fmt::Display) -> crate::Error {
        error!("the zip file is damaged: {cause}")
    }
    let (archive, mut files) = (ZipArchive::from_slice(bytes).map_err(damaged)?, Vec::new());
    let mut entries = archive.entries();
    while let Some(entry) = entries.next_entry().map_err(damaged)? {
        let name = decode(entry.file_path().as_ref()).replace('\\', "/");
        // macOS adds a file of its own for each real one.
        if let Some((stem, part)) =
            name.rsplit_once('.').filter(|_| !name.contains("/._") && !name.starts_with("._"))
        {
            files.push((stem.to_owned(), part.to_ascii_lowercase(), entry));
        }
    }
    let stems: Vec<&str> =
        files.iter().filter(|file| file.1 == "shp").map(|file| &*file.0).collect();
    if stems.is_empty() {
        return Err(error!("the zip file holds no .shp"));
    }
    let short: Vec<&str> = stems.iter().filter_map(|stem| stem.rsplit('/').next()).collect();
    let are_distinct = std::collections::HashSet::<&&str>::from_iter(&short).len() == short.len();
    let stem = stems[choose(if are_distinct { &short } else { &stems }, layer, "layer")?];

    let [shapes, table, system, encoding] = PARTS.map(|part| {
        let file = files.iter().find(|file| file.0 == stem && file.1 == part);
        let Some((_, _, header)) = file else { return Ok(None) };
        let entry = archive.get_entry(header.wayfinder()).map_err(damaged)?;
        let content: Box<dyn Read> = match header.compression_method() {
            _ if header.flags().is_encrypted() => {
                return Err(error!("the zip file needs a password; unpack it first"));
            }
            CompressionMethod::STORE => Box::new(entry.data()),
            CompressionMethod::DEFLATE => {
                Box::new(flate2::bufread::DeflateDecoder::new(entry.data()))
            }
            _ => {
                return Err(error!(
                    "the zip file is compressed in an unusual way; unpack it first"
                ));
            }
        };
        let mut bytes = Vec::new();
        let most = header.uncompressed_size_hint().min(MOST_BYTES) + 1;
        entry.verifying_reader(content).take(most).read_to_end(&mut bytes).map_err(damaged)?;
        Ok(Some(bytes))
    });
    read(&shapes?.unwrap_or_default(), [table?, system?, encoding?])
}
