//! A run that is pinned in a folder, so that many machines can each do part of it.

use std::path::{Path, PathBuf};

use bluegibbs_io::Image;
use serde::{Deserialize, Serialize};

use super::store::{self, failed};
use crate::{Error, Execution, Halo, Result, Run, Sample, Stipple, read_table};

const FORMAT: &str = "bluegibbs plan";
/// Version 2 adds the revision and its parameters to the settings, and version 3 the inset.
const VERSION: u32 = 3;
const PLAN_FILE: &str = "plan.json";
const TABLE_FILE: &str = "table.bgtable";
const MAX_BYTES: usize = 1 << 20;

/// A folder with `plan.json`, the table if there is one, and the parts that workers have made.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) folder: PathBuf,
    /// A hash of the bytes of `plan.json`, which every part carries.
    pub(super) fingerprint: u64,
    stored: Stored,
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format: String,
    version: u32,
    tiles: u64,
    tile: (usize, usize),
    halo: StoredHalo,
    job: Job,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredHalo {
    Auto,
    Scaled(f64),
    Certified,
    Fixed(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
enum Job {
    Sample(Sample),
    Stipple { image: PathBuf, image_sha256: String, table_crc32: u32, options: Stipple },
}

impl Plan {
    /// Plans a sample in `folder`, with the tile and halo of `execution`.
    pub fn sample(
        folder: impl AsRef<Path>,
        sample: &Sample,
        execution: &Execution,
    ) -> Result<Self> {
        let run = sample.prepare(execution)?;
        Self::create(
            folder.as_ref(),
            &run,
            Job::Sample(sample.clone().settings(run.settings.clone())),
        )
    }

    /// Plans a stipple of the image at `path`, which every worker must be able to read.
    pub fn stipple(
        folder: impl AsRef<Path>,
        stipple: &Stipple,
        path: impl AsRef<Path>,
        execution: &Execution,
    ) -> Result<Self> {
        let (path, image) = (path.as_ref(), Image::open(&path)?);
        if !path.is_file() {
            return Err(Error::Invalid(format!(
                "a plan needs its image in a file, which {} is not",
                path.display()
            )));
        }
        let run = stipple.prepare(&image, execution)?;
        let job = Job::Stipple {
            image: std::path::absolute(path).map_err(|cause| failed("locate", path, cause))?,
            image_sha256: image.content_hash()?,
            table_crc32: run.table().map_or(0, checksum),
            options: stipple.pinned(&run),
        };
        Self::create(folder.as_ref(), &run, job)
    }

    fn create(folder: &Path, run: &Run, job: Job) -> Result<Self> {
        let halo = match run.execution.halo {
            Halo::Scaled(factor) => StoredHalo::Scaled(factor),
            Halo::Certified => StoredHalo::Certified,
            Halo::Fixed(sites) => StoredHalo::Fixed(sites),
            _ => StoredHalo::Auto,
        };
        let stored = Stored {
            format: FORMAT.into(),
            version: VERSION,
            tiles: run.grid.count(),
            tile: run.grid.tile_size(),
            halo,
            job,
        };
        let path = folder.join(PLAN_FILE);
        let mut bytes =
            serde_json::to_vec_pretty(&stored).map_err(|cause| failed("write", &path, cause))?;
        bytes.push(b'\n');
        if path.exists() && store::read(&path, MAX_BYTES).ok().as_ref() != Some(&bytes) {
            return Err(failed(
                "plan in",
                folder,
                "it holds another plan; remove it, or name another folder",
            ));
        }
        std::fs::create_dir_all(folder).map_err(|cause| failed("create", folder, cause))?;
        if let Some(table) = run.table() {
            store::write(&folder.join(TABLE_FILE), &table.to_bytes())?;
        }
        store::write(&path, &bytes)?;
        Self::open(folder)
    }

    /// Opens the plan in `folder`, from this release or an earlier one.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let (folder, path) = (folder.as_ref(), folder.as_ref().join(PLAN_FILE));
        let bytes = store::read(&path, MAX_BYTES).map_err(|cause| failed("read", &path, cause))?;
        let text = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes);
        match serde_json::from_slice::<Header>(text) {
            Ok(Header { format, version: 1..=VERSION }) if format == FORMAT => {}
            Ok(Header { format, version }) if format == FORMAT && version > VERSION => {
                return Err(failed(
                    "read",
                    &path,
                    format_args!("it has format version {version}, which needs a newer bluegibbs"),
                ));
            }
            Ok(_) => return Err(failed("read", &path, "it is not a bluegibbs plan")),
            Err(cause) => {
                return Err(failed(
                    "read",
                    &path,
                    format_args!("it is not a bluegibbs plan in UTF-8: {cause}"),
                ));
            }
        }
        let stored = serde_json::from_slice(text).map_err(|cause| failed("read", &path, cause))?;
        // FNV-1a, without white space, so that a change of line endings leaves the parts valid.
        let visible = text.iter().filter(|byte| !byte.is_ascii_whitespace());
        let fingerprint = visible.fold(0xcbf2_9ce4_8422_2325, |hash: u64, &byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        Ok(Self { folder: folder.into(), fingerprint, stored })
    }

    /// Reads the image from here instead. Its content must still be the planned one.
    #[must_use]
    pub fn with_image(mut self, path: impl Into<PathBuf>) -> Self {
        if let Job::Stipple { image, .. } = &mut self.stored.job {
            *image = path.into();
        }
        self
    }

    /// The image that a stipple reads.
    pub fn image(&self) -> Option<&Path> {
        match &self.stored.job {
            Job::Sample(_) => None,
            Job::Stipple { image, .. } => Some(image),
        }
    }

    /// The number of tiles, which is the most shards that have work to do.
    pub fn tiles(&self) -> u64 {
        self.stored.tiles
    }

    /// The planned run, on the backend and threads of `execution`.
    pub(super) fn prepare(&self, execution: &Execution) -> Result<Run> {
        let mut execution = execution.clone().halo(match self.stored.halo {
            StoredHalo::Auto => Halo::Auto,
            StoredHalo::Scaled(factor) => Halo::Scaled(factor),
            StoredHalo::Certified => Halo::Certified,
            StoredHalo::Fixed(sites) => Halo::Fixed(sites),
        });
        execution.tile = Some(self.stored.tile);
        let run = match &self.stored.job {
            Job::Sample(sample) => sample.prepare(&execution),
            Job::Stipple { image: path, image_sha256, table_crc32, options } => {
                let (image, table_path) = (Image::open(path)?, self.folder.join(TABLE_FILE));
                if image.content_hash()? != *image_sha256 {
                    return Err(failed(
                        "use",
                        path,
                        "its content has changed since the plan was made",
                    ));
                }
                let table = read_table(&table_path)?;
                if checksum(&table) != *table_crc32 {
                    return Err(failed(
                        "use",
                        &table_path,
                        "it is not the table that the plan was made with",
                    ));
                }
                options.clone().with_table(table).prepare(&image, &execution)
            }
        };
        match run {
            Ok(run) if run.grid.count() != self.stored.tiles => {
                Err("its number of tiles is wrong".into())
            }
            Err(Error::Invalid(cause)) => Err(cause),
            // The points must come from the parts.
            other => return other.map(|run| Run { held: None, ..run }),
        }
        .map_err(|cause| failed("use", &self.folder.join(PLAN_FILE), cause))
    }
}

/// The checksum that ends a table's file.
fn checksum(table: &crate::Table) -> u32 {
    table.to_bytes().last_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes))
}
