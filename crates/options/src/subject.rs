//! What to draw: an image, or an even rectangle.

use std::path::Path;

use bluegibbs::io::{Image, Inks, Tone};
use bluegibbs::{Amount, Count, Quality, Sample, Settings, Stipple};
use clap::{ArgGroup, Args};

use crate::model::{MODEL, SettingsArgs};
use crate::tone::{TONE, ToneArgs};
use crate::values::{count, origin, size};
use crate::{Optionally, PenArgs};

/// How an image becomes dots.
#[derive(Args, Clone)]
pub struct StippleArgs {
    /// The number of dots [default: from the pen or the dot radius, else about 60,000 for a photo]
    #[arg(long, value_name = "N", value_parser = count)]
    points: Option<u64>,
    /// How strongly dots gather on lines and edges, from 0 to 1 [default: 0.58; at best, 0.33]
    #[arg(long)]
    detail: Option<f64>,
    /// Follow brightness, and draw light dots on black
    #[arg(long, help_heading = TONE)]
    invert: bool,
    /// Stipple in colour: cmyk, or a list such as navy,#d4a017
    #[arg(long, help_heading = TONE)]
    inks: Option<Inks>,
    #[command(flatten)]
    tone: ToneArgs,
    #[command(flatten)]
    settings: SettingsArgs,
    /// Keep inks apart, with this share γ of the repulsion between their dots
    #[arg(long, value_name = "G", help_heading = MODEL)]
    coupling: Option<f64>,
    /// Take σ and α from the image averaged over this many dots [default: 0.35]
    #[arg(long, value_name = "DOTS", help_heading = MODEL)]
    smoothing: Option<f64>,
    /// The paper's set-up: one site per pixel, raw pixels, its dot radius, gibbs, expected count
    #[arg(long, help_heading = MODEL)]
    paper: bool,
}

impl StippleArgs {
    /// The calibration table, if one is named.
    pub fn table(&self) -> Option<&Path> {
        self.settings.table.as_deref()
    }

    /// The dots' radius, or else the pen, sets the count if that was not given. `count` applies
    /// unless it was.
    pub fn stipple(
        &self,
        image: &Image,
        pen: &PenArgs,
        count: Count,
    ) -> bluegibbs::Result<Stipple> {
        let style = &pen.style();
        let (quality, count) = if self.paper {
            (Quality::Gibbs, Count::Expected)
        } else {
            (Quality::default(), count)
        };
        let size = [image.width(), image.height()].map(f64::from);
        let min_distance = self.settings.min_distance(style, size)?;
        let settings = self
            .settings
            .settings(quality, count, self.detail)?
            .with(min_distance, Settings::min_distance);
        let tone = self.tone.tone().invert(self.invert).with(self.inks.clone(), Tone::inks);
        Ok((Stipple::new().tone(tone).boundary(self.settings.boundary).paper(self.paper))
            .with(self.points, Stipple::count)
            .with(self.settings.inset(style, size)?, Stipple::inset)
            .with(
                style.fixed_radius(image.width().into(), image.height().into()),
                Stipple::dot_radius,
            )
            .settings(
                settings
                    .with(self.coupling, Settings::coupling)
                    .with(self.smoothing, Settings::smoothing),
            ))
    }
}

/// How points are split into classes.
#[derive(Args, Clone)]
pub struct ClassArgs {
    /// Split the points into this many equal classes, each of them blue noise
    #[arg(long, value_name = "Q", value_parser = clap::value_parser!(u8).range(1..=32))]
    classes: Option<u8>,
    /// Split them in these proportions instead, such as 3,1,1
    #[arg(long, value_delimiter = ',')]
    shares: Vec<f64>,
    /// The share γ of the repulsion that points of different classes feel [default: 0.4]
    #[arg(long, alias = "coupling", value_name = "G", help_heading = MODEL)]
    pub gamma: Option<f64>,
}

impl ClassArgs {
    /// One proportion for each class.
    pub fn shares(&self) -> bluegibbs::Result<Vec<f64>> {
        match (self.classes.map(usize::from), self.shares.len()) {
            (classes, 0) => Ok(vec![1.0; classes.unwrap_or(1)]),
            (Some(classes), shares) if classes != shares => Err(bluegibbs::Error::Invalid(
                format!("there are {classes} classes but {shares} shares"),
            )),
            _ => Ok(self.shares.clone()),
        }
    }
}

/// A rectangle, and how many points fill it.
#[derive(Args, Clone)]
#[command(group(ArgGroup::new("amount")))]
#[command(group(ArgGroup::new("how_many").required(true).multiple(true).args(["points", "spacing", "density", "min_distance"])))]
pub struct SampleArgs {
    /// The rectangle's width and height
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: [f64; 2],
    /// This many points in all
    #[arg(long, value_name = "N", value_parser = count, group = "amount")]
    points: Option<u64>,
    /// One point for each square of this side
    #[arg(long, value_name = "S", group = "amount")]
    spacing: Option<f64>,
    /// This many points per square unit, where a unit is a lattice site
    #[arg(long, value_name = "RHO", group = "amount")]
    density: Option<f64>,
    /// The rectangle's top left corner
    #[arg(long, value_name = "X,Y", value_parser = origin, default_value = "0,0", allow_hyphen_values = true)]
    origin: [f64; 2],
    #[command(flatten)]
    classes: ClassArgs,
    #[command(flatten)]
    settings: SettingsArgs,
}

impl SampleArgs {
    /// The calibration table, if one is named.
    pub fn table(&self) -> Option<&Path> {
        self.settings.table.as_deref()
    }

    /// `count` applies unless it was given.
    pub fn sample(&self, pen: &PenArgs, count: Count) -> bluegibbs::Result<Sample> {
        let min_distance = self.settings.min_distance(&pen.style(), self.size)?;
        let amounts = [
            self.points.map(Amount::Points),
            self.spacing.map(Amount::Spacing),
            self.density.map(Amount::Density),
            min_distance.map(Amount::MinDistance),
        ];
        let amount = amounts.into_iter().flatten().next().expect("the grammar requires one");
        let settings = self
            .settings
            .settings(Quality::default(), count, None)?
            .with(min_distance, Settings::min_distance);
        Ok(Sample::new(self.size[0], self.size[1], amount)
            .origin(self.origin[0], self.origin[1])
            .with(self.settings.inset(&pen.style(), self.size)?, Sample::inset)
            .boundary(self.settings.boundary)
            .shares(self.classes.shares()?)
            .settings(settings.with(self.classes.gamma, Settings::coupling)))
    }
}
