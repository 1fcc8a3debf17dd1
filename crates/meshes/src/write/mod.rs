//! A writer for each format.

#[cfg(feature = "pictures")]
mod picture;
mod text;

use std::io::Write;
use std::path::Path;

use rayon::prelude::*;

use crate::table::Column;
use crate::{Error, Kind, Table};

/// What a [`Table`] can be written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Binary PLY, with the coordinates as doubles.
    Ply,
    /// Numbers parted by spaces, with no header.
    Xyz,
    /// With a header.
    Csv,
    /// An array of `float64`, with a row for each point.
    Npy,
    /// An object with `columns` and `points`.
    Json,
    /// The LAS file that the rows came from, without its other points.
    Las,
    /// A shaded picture.
    #[cfg(feature = "pictures")]
    Png,
}

impl Format {
    /// The format that an extension stands for. `-` is CSV.
    ///
    /// # Errors
    /// The extension is of no format.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        Ok(match crate::read::extension(&name).as_str() {
            _ if name == "-" => Self::Csv,
            "ply" => Self::Ply,
            "xyz" | "txt" => Self::Xyz,
            "csv" => Self::Csv,
            "npy" => Self::Npy,
            "json" => Self::Json,
            "las" => Self::Las,
            #[cfg(feature = "pictures")]
            "png" => Self::Png,
            _ => {
                return Err(Error::Invalid(format!(
                    "cannot write {name}: these points go to a .ply, .xyz, .csv, .npy, .json or .png file"
                )));
            }
        })
    }
}

impl Table {
    /// The columns that a format leaves out, because they hold text.
    ///
    /// # Errors
    /// The format is LAS, and the rows are not from such a file.
    pub fn left_out(&self, format: Format) -> Result<Vec<&str>, Error> {
        if format == Format::Las && self.las.is_none() {
            return Err(Error::Invalid("only rows of a .las file can be written as one".into()));
        }
        let columns = self
            .columns
            .iter()
            .filter(|_| matches!(format, Format::Ply | Format::Npy | Format::Xyz));
        Ok(columns
            .filter(|column| column.numbers().is_none())
            .map(|column| &*column.name)
            .collect())
    }

    /// Writes the table.
    ///
    /// # Errors
    /// As for [`left_out`](Self::left_out), or `out` fails.
    pub fn write(&self, format: Format, out: &mut dyn Write) -> Result<(), Error> {
        match format {
            Format::Ply => self.ply(out),
            Format::Npy => self.npy(out),
            Format::Las => self
                .left_out(format)
                .map(|_| out.write_all(self.las.as_deref().unwrap_or_default()))?,
            Format::Csv => text::csv(self, out),
            Format::Xyz => text::xyz(self, out),
            Format::Json => text::json(self, out),
            #[cfg(feature = "pictures")]
            Format::Png => return self.draw(None, out),
        }?;
        Ok(())
    }

    fn ply(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let mut columns: Vec<_> =
            self.columns.iter().filter_map(|it| Some((it.name.as_str(), it.numbers()?))).collect();
        if self.axes == 2 {
            // Viewers need one.
            columns.insert(2, ("z", (Kind::F64, vec![0.0; self.rows].into())));
        }
        let mut header =
            format!("ply\nformat binary_little_endian 1.0\nelement vertex {}\n", self.rows);
        for (name, (kind, _)) in &columns {
            let name = name.replace(|letter: char| !letter.is_ascii_graphic(), "_");
            header += &format!(
                "property {} {}\n",
                Kind::ALL[*kind as usize].1[0],
                if name.is_empty() { "_" } else { &name }
            );
        }
        out.write_all((header + "end_header\n").as_bytes())?;
        self.write_rows(out, |row, bytes| {
            columns.iter().for_each(|(_, (kind, numbers))| kind.push(numbers[row], bytes))
        })
    }

    fn npy(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let columns: Vec<_> =
            self.columns.iter().take(self.unnamed).filter_map(Column::numbers).collect();
        let header = format!(
            "{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}), }}",
            self.rows,
            columns.len()
        );
        out.write_all(
            &[bluegibbs_npy::MAGIC, &[1, 0, 118, 0], format!("{header:117}\n").as_bytes()].concat(),
        )?;
        self.write_rows(out, |row, bytes| {
            columns.iter().for_each(|(_, numbers)| Kind::F64.push(numbers[row], bytes))
        })
    }

    /// Spells out the rows on many threads, and writes them in order.
    fn write_rows(
        &self,
        out: &mut dyn Write,
        spell: impl Fn(usize, &mut Vec<u8>) + Sync,
    ) -> std::io::Result<()> {
        const JOB: usize = 2048;
        const WAVE: usize = 16 * JOB;
        for first in (0..self.rows).step_by(WAVE) {
            let job = |first: usize| {
                let mut bytes = Vec::with_capacity(JOB * 8 * self.columns.len());
                (first..self.rows.min(first + JOB)).for_each(|row| spell(row, &mut bytes));
                bytes
            };
            let jobs: Vec<_> = (first..self.rows.min(first + WAVE))
                .into_par_iter()
                .step_by(JOB)
                .map(job)
                .collect();
            jobs.iter().try_for_each(|bytes| out.write_all(bytes))?;
        }
        Ok(())
    }
}
