//! The samples and stipples that are checked.

use std::path::{Path, PathBuf};

use anyhow::Result;
use bluegibbs::io::{Image, Output, Style};
use bluegibbs::{
    Amount, Boundary, Execution, Plan, Point, Quality, Run, Sample, Settings, Shard, Stipple,
    Summary,
};
use bluegibbs_dag::random::{RandomField, Stream};
use bluegibbs_tests::dice::Dice;
use bluegibbs_tests::ground::Ground;

use super::{BOUNDARIES, QUALITIES};

/// With none of these but the seed and the tile, a built-in set of subjects is checked.
#[derive(clap::Args, Clone, Default, PartialEq)]
pub(super) struct Parameters {
    /// Check stipples of this image
    #[arg(long)]
    image: Option<PathBuf>,
    /// The number of points of a stipple [default: 3000]
    #[arg(long)]
    points: Option<u64>,
    /// The side of an even sample, in sites [default: 400]
    #[arg(long)]
    size: Option<f64>,
    /// Its points per site [default: 0.015]
    #[arg(long)]
    density: Option<f64>,
    /// Its number of classes
    #[arg(long)]
    classes: Option<usize>,
    /// The quality [default: gibbs and good]
    #[arg(long, value_parser = QUALITIES.map(|(name, _)| name))]
    quality: Option<String>,
    /// Changes to the relaxation, as for `bluegibbs --relax`
    #[arg(long)]
    relax: Option<bluegibbs::RelaxOptions>,
    /// σ
    #[arg(long)]
    sigma: Option<f64>,
    /// σ_max, for an image
    #[arg(long)]
    sigma_max: Option<f64>,
    /// p
    #[arg(long)]
    hardness: Option<f64>,
    /// β
    #[arg(long)]
    beta: Option<f64>,
    /// D
    #[arg(long)]
    depth: Option<u32>,
    /// I; with it the certified halo is checked too
    #[arg(long)]
    iterations: Option<u32>,
    /// R
    #[arg(long)]
    radius: Option<f64>,
    /// The random seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The side of a tile, in sites; other sizes near it are tried too
    #[arg(long, default_value_t = 101)]
    pub(super) tile: usize,
}

#[derive(Clone)]
pub(super) struct Subject {
    pub(super) name: String,
    kind: Kind,
    settings: Settings,
    capped: bool,
    suits_the_reference: bool,
}

#[derive(Clone)]
enum Kind {
    Even(Sample),
    Picture(Stipple, PathBuf),
}

pub(super) struct Outcome {
    pub(super) points: Vec<Point>,
    pub(super) summary: Summary,
}

impl Parameters {
    /// Generated pictures go in `folder`.
    pub(super) fn subjects(&self, folder: &Path) -> Result<Vec<Subject>> {
        let (mut all, mut grounds) = (vec![self.clone()], Vec::new());
        if *self == (Self { seed: self.seed, tile: self.tile, ..Self::default() }) {
            let gibbs = Self {
                quality: Some("gibbs".into()),
                density: Some(0.08),
                size: Some(230.0),
                ..self.clone()
            };
            all.push(Self {
                image: Some(crate::shell::root().join("docs/images/sample.png")),
                points: Some(1200),
                ..self.clone()
            });
            all.push(Self { depth: Some(2), iterations: Some(5), ..gibbs.clone() });
            all.push(Self {
                classes: Some(3),
                quality: Some("good".into()),
                relax: "steps=6,roam=0.75".parse().ok(),
                density: Some(0.16),
                ..gibbs
            });
            for ground in Ground::ALL {
                grounds.extend(self.on(ground, folder)?);
            }
        }
        let mut subjects = Vec::new();
        for parameters in all {
            for quality in parameters.qualities() {
                subjects.extend(BOUNDARIES.map(|boundary| parameters.subject(quality, boundary)));
            }
        }
        subjects.extend(grounds);
        Ok(subjects)
    }

    /// Stipples of some ground at every quality, with a σ that is small enough for the reference.
    fn on(&self, ground: Ground, folder: &Path) -> Result<Vec<Subject>> {
        let (side, points) = match ground {
            Ground::Specks => (500, 60),
            Ground::Solid => (50, 3000),
            _ => (120, 300),
        };
        let path = folder.join(format!("{ground:?}.pgm").to_lowercase());
        let tones = ground.tones(&mut Dice::new(self.seed), side, side);
        let greys = tones.into_iter().flat_map(|tone| (!tone).to_be_bytes());
        std::fs::write(
            &path,
            Vec::from_iter(format!("P5 {side} {side} 65535\n").bytes().chain(greys)),
        )?;
        let (image, points) = (Some(path), Some(points));
        let parameters =
            Self { image, points, sigma_max: Some(4.0), depth: Some(2), ..self.clone() };
        let boundaries = BOUNDARIES.into_iter().cycle().skip(ground as usize);
        let subject = |(quality, boundary)| parameters.subject(quality, boundary);
        Ok(QUALITIES.into_iter().zip(boundaries).map(subject).collect())
    }

    /// The subject whose halos are tabulated.
    pub(super) fn main_subject(&self) -> Subject {
        self.subject(self.qualities()[0], BOUNDARIES[1])
    }

    pub(super) fn with_size(&self, size: f64) -> Self {
        Self { size: Some(size), ..self.clone() }
    }

    fn qualities(&self) -> Vec<(&'static str, Quality)> {
        let wanted = |name: &str| match &self.quality {
            Some(quality) => quality == name,
            None => name == "good" || name == "gibbs" && self.relax.is_none(),
        };
        QUALITIES.into_iter().filter(|(name, _)| wanted(name)).collect()
    }

    fn subject(
        &self,
        (quality_name, quality): (&str, Quality),
        (boundary_name, boundary): (&str, Boundary),
    ) -> Subject {
        let mut settings =
            Settings::new().seed(self.seed).quality(quality).relax(self.relax.unwrap_or_default());
        type Setter = fn(Settings, f64) -> Settings;
        let reals: [(_, Setter); 5] = [
            (self.sigma_max, Settings::largest_scale),
            (self.sigma, Settings::scale),
            (self.hardness, Settings::hardness),
            (self.beta, Settings::repulsion),
            (self.radius, Settings::radius),
        ];
        for (value, set) in reals {
            settings = value.into_iter().fold(settings, set);
        }
        settings = self.depth.into_iter().fold(settings, Settings::depth);
        settings = self.iterations.into_iter().fold(settings, Settings::iterations);

        let (side, classes) = (self.size.unwrap_or(400.0), self.classes.unwrap_or(1));
        let (what, kind) = match &self.image {
            Some(path) => (
                path.file_stem().and_then(|stem| stem.to_str()).unwrap_or("image"),
                Kind::Picture(
                    Stipple::new().count(self.points.unwrap_or(3000)).boundary(boundary),
                    path.clone(),
                ),
            ),
            None => {
                let sample =
                    Sample::new(side, side, Amount::Density(self.density.unwrap_or(0.015)));
                (
                    if classes > 1 { "classes" } else { "even" },
                    Kind::Even(sample.boundary(boundary).classes(classes)),
                )
            }
        };
        let cap = self.iterations.map_or(String::new(), |cap| format!(", I={cap}"));
        Subject {
            name: format!("{what}, {quality_name}, {boundary_name}{cap}"),
            kind,
            settings,
            capped: self.iterations.is_some(),
            suits_the_reference: self.image.is_none()
                || self.sigma_max.is_some_and(|cap| cap <= 6.0),
        }
    }
}

impl Subject {
    /// This subject with what a run calibrated, so that later runs need not.
    pub(super) fn pinned(&self, summary: &Summary) -> Self {
        Self { settings: summary.settings().clone(), ..self.clone() }
    }

    pub(super) fn is_capped(&self) -> bool {
        self.capped
    }

    /// The reference gathers over the widest stencil at every site, which σ_max makes huge.
    pub(super) fn suits_the_reference(&self) -> bool {
        self.suits_the_reference
    }

    fn prepare(&self, execution: &Execution) -> Result<Run> {
        Ok(match self.kind.clone() {
            Kind::Even(sample) => sample.settings(self.settings.clone()).prepare(execution)?,
            Kind::Picture(stipple, path) => {
                stipple.settings(self.settings.clone()).prepare(&Image::open(path)?, execution)?
            }
        })
    }

    pub(super) fn run(&self, execution: &Execution) -> Result<Outcome> {
        let (points, summary) = self.prepare(execution)?.collect()?;
        Ok(Outcome { points, summary })
    }

    pub(super) fn csv(&self, execution: &Execution) -> Result<Vec<u8>> {
        written(|output| Ok(self.prepare(execution)?.write([output])?))
    }

    /// The output when shards of the tiles are solved in a random order, and merged.
    pub(super) fn shuffled_csv(&self, execution: &Execution) -> Result<Vec<u8>> {
        let folder = tempfile::tempdir()?;
        let plan = match self.kind.clone() {
            Kind::Even(sample) => {
                Plan::sample(&folder, &sample.settings(self.settings.clone()), execution)?
            }
            Kind::Picture(stipple, path) => {
                Plan::stipple(&folder, &stipple.settings(self.settings.clone()), path, execution)?
            }
        };
        let (count, keys) = (plan.tiles().min(7), RandomField::new(plan.tiles(), Stream::Other(0)));
        let mut shards: Vec<u64> = (0..count).collect();
        shards.sort_by_key(|&shard| keys.at(shard as i64, 0));
        for shard in shards {
            plan.work(Shard::new(shard, count)?, execution)?;
        }
        written(|output| Ok(plan.merge([output], execution)?))
    }
}

fn written(write: impl FnOnce(Output) -> Result<Summary>) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("points.csv");
    write(Output::create(&path, &Style::new())?)?;
    Ok(std::fs::read(path)?)
}
