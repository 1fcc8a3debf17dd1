//! `bluegibbs scatter` and `thin`, and `sample` and `analyze` in three dimensions.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use bluegibbs::meshes::Cloud;
use bluegibbs_options::{
    BoxOptions, GapOptions, Outcome, ScatterOptions, ScoreOptions, ThinOptions,
};
use clap::error::ErrorKind;
use clap::{Args, FromArgMatches};
use serde_json::{Map, Value, json};

use crate::Usage;
use crate::args::{Command, ReportArgs};
use crate::report::{Reporter, counted, print};

pub(crate) const SCATTER_EXAMPLES: &str = "\
Examples:
  bluegibbs scatter model.glb --points 20000 -o cloud.ply -o look.png
  bluegibbs scatter terrain.ply --weight darkness --min-distance 0.5 -o grass.csv
  bluegibbs scatter part.stl --inside --spacing 2 -o particles.npy
  bluegibbs scatter panel.svg --min-distance 4mm --inset 3mm -o holes.dxf
  bluegibbs scatter counties.shp --count-from people --per 100 -o dots.geojson -o map.png
  bluegibbs analyze cloud.ply --mesh model.glb";

pub(crate) const THIN_EXAMPLES: &str = "\
Examples:
  bluegibbs thin scan.ply --points 100k -o even.ply -o look.png
  bluegibbs thin survey.las --min-distance 0.5 -o sparse.las";

#[derive(Args)]
struct Files {
    /// A .ply, .xyz, .csv, .npy, .json or .png file, or - for CSV on standard output; repeatable.
    /// Drawings and maps: .csv, .npy, .json, .geojson, .svg, .pdf, .dxf or .png
    #[arg(short, long = "output", value_name = "OUT", required = true, display_order = 0)]
    outputs: Vec<PathBuf>,
    #[command(flatten)]
    report: ReportArgs,
}

impl Files {
    fn write(
        &self,
        work: impl FnOnce(&[PathBuf], &Reporter) -> bluegibbs::Result<Outcome>,
    ) -> Result<()> {
        if self.report.json && self.outputs.iter().any(|path| path == Path::new("-")) {
            return Err(Usage("--json and -o - both want standard output".into()).into());
        }
        let reporter = Reporter::new(self.report);
        let Outcome { points, details, notes } = match work(&self.outputs, &reporter) {
            // The reader has all that it wants, and no file was promised.
            Err(bluegibbs::Error::Io(error))
                if error.is_broken_pipe() && self.outputs.len() == 1 =>
            {
                return Ok(());
            }
            outcome => outcome?,
        };
        let names: Vec<_> = self.outputs.iter().map(|path| path.display().to_string()).collect();
        let line = format!("{}: {}", names.join(", "), counted(points, "point", "points"));
        let notes =
            Vec::from_iter(notes.iter().map(|it| bluegibbs_options::Spelling::Flags.respell(it)));
        let ends = [("points", json!(points)), ("outputs", json!(names)), ("notes", json!(notes))];
        reporter.finish(
            &line,
            ends.map(|(key, value)| (key.into(), value)).into_iter().chain(details).collect(),
        )?;
        for note in notes.iter().filter(|_| !self.report.quiet) {
            let _ = writeln!(std::io::stderr(), "note: {note}");
        }
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct ScatterArgs {
    /// An .obj, .stl, .ply, .off, .gltf or .glb mesh, an .svg, or a .geojson, .shp, .zip or .gpkg map
    shape: PathBuf,
    #[command(flatten)]
    options: ScatterOptions,
    #[command(flatten)]
    files: Files,
}

#[derive(Args)]
pub(crate) struct ThinArgs {
    /// A .ply, .xyz, .csv, .npy or .las cloud, in two or three dimensions; .las can stay .las
    #[arg(value_name = "POINTS")]
    cloud: PathBuf,
    #[command(flatten)]
    options: ThinOptions,
    #[command(flatten)]
    files: Files,
}

/// Fill a box with even points
#[derive(Args)]
pub(crate) struct BoxArgs {
    #[command(flatten)]
    options: BoxOptions,
    #[command(flatten)]
    files: Files,
}

/// Fill the gaps between points in a rectangle
#[derive(Args)]
pub(crate) struct GapArgs {
    #[command(flatten)]
    options: GapOptions,
    #[command(flatten)]
    files: Files,
}

/// Score points on a mesh, in a solid or in a box
#[derive(Args)]
pub(crate) struct ScoreArgs {
    /// A .ply, .xyz, .csv, .npy or .las file
    points: PathBuf,
    #[command(flatten)]
    options: ScoreOptions,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
}

/// `sample` and `analyze` have other options in three dimensions or among kept points, if `words` ask for those.
pub(crate) fn grammar_in_space(words: &[OsString]) -> Option<clap::Command> {
    let is_spatial = |word: &str| {
        ["--mesh", "--shape"].contains(&word.split('=').next().unwrap_or_default())
            || [".ply", ".las"].iter().any(|end| word.to_ascii_lowercase().ends_with(end))
    };
    let (is_box, mut texts) =
        (BoxOptions::is_meant(words), words.iter().filter_map(|word| word.to_str()));
    let own = match words.get(1)?.to_str()? {
        "sample" if is_box => BoxArgs::augment_args(clap::Command::new("sample")),
        "sample" if GapOptions::is_meant(words) => {
            GapArgs::augment_args(clap::Command::new("sample"))
        }
        "analyze" if is_box || texts.any(is_spatial) => {
            ScoreArgs::augment_args(clap::Command::new("analyze"))
        }
        _ => return None,
    };
    Some(clap::Command::new("bluegibbs").subcommand(own.allow_negative_numbers(true)))
}

/// Reads `words` by their [`grammar_in_space`].
pub(crate) fn parse_in_space(
    grammar: clap::Command,
    words: &[OsString],
) -> Result<Command, clap::Error> {
    let is_box = BoxOptions::is_meant(words);
    if words[1] == "sample" && is_box {
        let refusal = |error| clap::Error::raw(ErrorKind::ArgumentConflict, format!("{error}\n"));
        BoxOptions::check_flags(words).map_err(refusal)?;
    }
    let matches = grammar.try_get_matches_from(words)?;
    match matches.subcommand().unwrap_or(("", &matches)) {
        ("sample", own) if is_box => BoxArgs::from_arg_matches(own).map(Command::Box),
        ("sample", own) => GapArgs::from_arg_matches(own).map(Command::Gaps),
        (_, own) => ScoreArgs::from_arg_matches(own).map(Command::Scores),
    }
}

pub(super) fn scatter(ScatterArgs { shape, options, files }: &ScatterArgs) -> Result<()> {
    files.write(|outputs, reporter| {
        options.write(shape, outputs, &reporter.watch(options.execution()))
    })
}

pub(super) fn thin(ThinArgs { cloud, options, files }: &ThinArgs) -> Result<()> {
    files.write(|outputs, reporter| {
        Ok(options.write(cloud, outputs, &reporter.watch(options.execution()))?.0)
    })
}

pub(super) fn fill_box(BoxArgs { options, files }: &BoxArgs) -> Result<()> {
    files.write(|outputs, reporter| {
        Ok(options.write(outputs, &reporter.watch(options.execution()))?.0)
    })
}

pub(super) fn fill_gaps(GapArgs { options, files }: &GapArgs) -> Result<()> {
    files.write(|outputs, reporter| {
        let execution = reporter.watch(options.scatter.execution());
        Ok(options.scatter.fill(&options.outline(), outputs, &execution)?.0)
    })
}

pub(super) fn score(args: &ScoreArgs) -> Result<()> {
    let scores = args.options.measure(Cloud::open(&args.points)?.positions())?.into_iter();
    let value = |name, score: f64| if name == "count" { json!(score as u64) } else { json!(score) };
    if args.json {
        let scores: Map<_, _> =
            scores.map(|(name, score)| (name.into(), value(name, score))).collect();
        return print(&format!("{}\n", Value::Object(scores)));
    }
    let digits = |name| if name == "count" { 0 } else { 5 };
    print(&String::from_iter(
        scores.map(|(name, score)| format!("{name:14} {score:.0$}\n", digits(name))),
    ))
}
