//! The options of `sample` when its size has three sides.

use std::ffi::OsString;
use std::path::PathBuf;

use bluegibbs::scatter::Cuboid;
use bluegibbs::{Error, Execution, Order, Result};
use clap::{Args, Command};

use super::thin::ORDERS;
use super::{KeepArgs, Made, Outcome, PointFiles, RunArgs};
use crate::values::{count, named};
use crate::{ClassArgs, SampleOptions};

const BY: [char; 3] = ['x', 'X', '×'];

fn three(text: &str, separators: &[char]) -> Option<[f64; 3]> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    text.split(separators).map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub(super) fn size(text: &str) -> Result<[f64; 3], &'static str> {
    let size = three(text, &BY).filter(|sides| sides.iter().all(|&side| side > 0.0));
    size.ok_or("expected three positive numbers, such as 40x30x20")
}

pub(super) fn origin(text: &str) -> Result<[f64; 3], &'static str> {
    three(text, &[',']).ok_or("expected three numbers, such as -10,0,2.5")
}

/// The options of `bluegibbs sample --size WxHxD`.
#[derive(Args, Clone)]
pub struct BoxOptions {
    /// The box's width, height and depth
    #[arg(long, value_name = "WxHxD", value_parser = size)]
    size: [f64; 3],
    /// This many points in all
    #[arg(long, value_name = "N", value_parser = count)]
    points: Option<u64>,
    /// One point for each cube of this side
    #[arg(long, value_name = "S", conflicts_with = "points")]
    spacing: Option<f64>,
    /// No two points are closer than this; alone, as many points as fit
    #[arg(long, value_name = "R")]
    min_distance: Option<f64>,
    /// The box's least corner
    #[arg(long, value_name = "X,Y,Z", value_parser = origin, default_value = "0,0,0", allow_hyphen_values = true)]
    origin: [f64; 3],
    /// vacuum and plane are walls; periodic output tiles seamlessly, or wraps along some axes
    #[arg(long, default_value = "vacuum", value_parser = named(&[
        ("vacuum", [false; 3]), ("plane", [false; 3]), ("periodic", [true; 3]),
        ("periodic-x", [true, false, false]), ("periodic-y", [false, true, false]),
        ("periodic-z", [false, false, true]), ("periodic-xy", [true, true, false]),
    ]))]
    boundary: [bool; 3],
    /// In progressive order every prefix is blue noise too
    #[arg(long, default_value = "rows", value_parser = named(&ORDERS))]
    order: Order,
    #[command(flatten)]
    keep: KeepArgs,
    #[command(flatten)]
    classes: ClassArgs,
    #[command(flatten)]
    run: RunArgs,
}

impl BoxOptions {
    /// Whether some flags give a size with three sides.
    pub fn is_meant(words: &[OsString]) -> bool {
        let word = |index: usize| words.get(index).and_then(|word| word.to_str());
        let size = |index| match word(index)?.strip_prefix("--size")? {
            "" => word(index + 1),
            rest => rest.strip_prefix('='),
        };
        (0..words.len()).find_map(size).is_some_and(|size| size.split(BY).count() > 2)
    }

    /// Refuses any flag that only a rectangle has.
    pub fn check_flags(words: &[OsString]) -> Result<()> {
        let (flat, own) =
            (SampleOptions::augment_args(Command::new("")), Self::augment_args(Command::new("")));
        let has = |command: &Command, name: &str| {
            let mut options = command.get_arguments().filter(|option| option.get_id() != "gamma");
            options.any(|option| option.get_long() == Some(name))
        };
        let mut names =
            words.iter().filter_map(|word| word.to_str()?.strip_prefix("--")?.split('=').next());
        match names.find(|&name| {
            ["gamma", "coupling"].contains(&name) || has(&flat, name) && !has(&own, name)
        }) {
            Some(name) => Err(Error::Invalid(format!(
                "--{name} is for a rectangle and its lattice, and not for a box"
            ))),
            None => Ok(()),
        }
    }

    /// The threads and the order, to which a caller may add progress and cancelling.
    pub fn execution(&self) -> Execution {
        self.run.execution().order(self.order)
    }

    /// Adds to the points of `--keep`.
    pub fn keep(&mut self, points: super::Kept) {
        self.keep.given.extend(points);
    }

    /// Fills the box, and writes the outputs.
    pub fn write(&self, outputs: &[PathBuf], execution: &Execution) -> Result<(Outcome, Made)> {
        let (shares, shape) =
            (self.classes.shares()?, Cuboid::new(self.origin, self.size)?.wrap(self.boundary));
        let scatter =
            self.run.scatter(self.points, self.spacing, self.min_distance)?.shares(shares.clone());
        self.keep.check(outputs)?;
        let scatter = scatter.keep(self.keep.read(true)?);
        let files = PointFiles::create(outputs, &[])?;
        execution.scatter(scatter, |scatter| {
            let mut made = Made::of(&scatter.over(&shape)?, shares.len());
            made.table = made.table.within(&self.origin, &self.size);
            let made = made.with("size", self.size.to_vec()).with("origin", self.origin.to_vec());
            let made =
                made.with("volume", self.size.iter().product::<f64>()).with("seed", self.run.seed);
            Ok((files.write(&made)?, made))
        })
    }
}
