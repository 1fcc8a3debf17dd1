//! The parameters of a relaxation. Lengths are in local mean spacings.

use std::ops::RangeInclusive;

use bluegibbs_model::{Error, require};

use crate::pace::ROUND;

/// A schedule of heavy-ball gradient steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relaxation {
    pub(crate) steps: u32,
    pub(crate) width: f64,
    pub(crate) radius: f64,
    pub(crate) rate: f64,
    pub(crate) momentum: f64,
    pub(crate) roam: f64,
    pub(crate) detail: f64,
    pub(crate) class_weight: f64,
    pub(crate) wide_weight: f64,
    pub(crate) holding: f64,
    pub(crate) taper: f64,
    pub(crate) period: u32,
    pub(crate) gap: f64,
    pub(crate) cooling: u32,
    pub(crate) opening: f64,
    pub(crate) class_period: u32,
    pub(crate) class_span: f64,
    pub(crate) pull: f64,
}

impl Relaxation {
    /// A short schedule for even density.
    pub fn good() -> Self {
        Self {
            steps: 15,
            width: 0.83,
            radius: 2.3,
            rate: 1.0,
            momentum: 0.64,
            roam: 1.0,
            detail: 0.0,
            class_weight: 0.5,
            wide_weight: 0.0,
            holding: 0.0,
            taper: 0.0,
            period: 16,
            gap: 0.0,
            cooling: 0,
            opening: 1.0,
            class_period: ROUND,
            class_span: 0.75,
            pull: 1.0,
        }
    }

    /// A long schedule for even density, with a far quieter spectrum.
    pub fn best() -> Self {
        Self {
            steps: 200,
            width: 1.04,
            radius: 3.3,
            rate: 0.7,
            momentum: 0.93,
            roam: 2.0,
            ..Self::good()
        }
    }

    /// Sets the number of steps.
    pub fn with_steps(self, steps: u32) -> Result<Self, Error> {
        require((1..=10_000).contains(&steps), "the number of steps", steps, "from 1 to 10000")?;
        Ok(Self { steps, ..self })
    }

    /// Sets the width s of the pair force, which is close to `d·exp(−|d|²/s²)`.
    pub fn with_width(self, width: f64) -> Result<Self, Error> {
        Ok(Self { width: within("the relaxation's width", width, 0.5..=2.0)?, ..self })
    }

    /// Sets how near two points must be, when neighbours are listed, to feel each other.
    pub fn with_radius(self, radius: f64) -> Result<Self, Error> {
        Ok(Self { radius: within("the relaxation's radius", radius, 1.0..=8.0)?, ..self })
    }

    /// Sets the size of a step for a given force.
    pub fn with_rate(self, rate: f64) -> Result<Self, Error> {
        Ok(Self { rate: within("the relaxation's rate", rate, 0.01..=2.0)?, ..self })
    }

    /// Sets the share of a step that carries over to the next.
    pub fn with_momentum(self, momentum: f64) -> Result<Self, Error> {
        Ok(Self { momentum: within("the relaxation's momentum", momentum, 0.0..=0.99)?, ..self })
    }

    /// Sets how far a point may stray from its site along each axis.
    pub fn with_roam(self, roam: f64) -> Result<Self, Error> {
        Ok(Self { roam: within("the relaxation's roam", roam, 0.25..=4.0)?, ..self })
    }

    /// Sets how much sharper than the points the target is seen. At 0 tones are truest; towards 1
    /// points gather on lines and edges.
    pub fn with_detail(self, detail: f64) -> Result<Self, Error> {
        Ok(Self { detail: within("the detail", detail, 0.0..=1.0)?, ..self })
    }

    /// Sets the strength of the force that evens out each class, beside that on their union.
    pub fn with_class_weight(self, weight: f64) -> Result<Self, Error> {
        Ok(Self { class_weight: within("the class weight", weight, 0.0..=1.0)?, ..self })
    }

    /// Sets the share of the force that comes from a kernel 1.6 times as wide. It keeps broad tones
    /// true through a long schedule, at more than thrice the cost.
    pub fn with_wide_weight(self, weight: f64) -> Result<Self, Error> {
        Ok(Self { wide_weight: within("the wide weight", weight, 0.0..=1.0)?, ..self })
    }

    /// Where the density varies, takes a point's spacing from the Gaussian around it that holds this
    /// many points of the target, which keeps points apart on lines and small marks. With 0 it comes
    /// from the density over an area.
    pub fn with_holding(self, points: f64) -> Result<Self, Error> {
        let valid = points == 0.0 || (0.1..=4.0).contains(&points);
        require(valid, "the relaxation's holding", points, "0, or from 0.1 to 4")?;
        Ok(Self { holding: points, ..self })
    }

    /// With a [holding](Self::with_holding), narrows kernels on sparse ground by up to this
    /// share. Wide kernels keep dark tones true, and narrow ones keep light tones even.
    pub fn with_taper(self, taper: f64) -> Result<Self, Error> {
        Ok(Self { taper: within("the relaxation's taper", taper, 0.0..=0.5)?, ..self })
    }

    /// Lets the rate and the momentum fall towards nothing over this many of the last steps, so
    /// that points which swing about come to rest.
    pub fn with_cooling(self, steps: u32) -> Result<Self, Error> {
        require(steps <= 10_000, "the relaxation's cooling", steps, "from 0 to 10000 steps")?;
        Ok(Self { cooling: steps, ..self })
    }

    /// After the steps, moves points apart that are nearer than this. It is an aim, not a guarantee.
    pub fn with_gap(self, gap: f64) -> Result<Self, Error> {
        Ok(Self { gap: within("the relaxation's gap", gap, 0.0..=0.85)?, ..self })
    }

    /// Lists neighbours at every multiple of this many steps, besides steps 0 and 4. Points that
    /// have not listed each other can meet.
    pub fn with_period(self, steps: u32) -> Result<Self, Error> {
        Ok(Self { period: whole_rounds("the relaxation's period", steps)?, ..self })
    }

    /// Sets the [period](Self::with_period) for several classes, which slide through each other.
    pub fn with_class_period(self, steps: u32) -> Result<Self, Error> {
        Ok(Self { class_period: whole_rounds("the class period", steps)?, ..self })
    }

    /// Sets the share of the steps in which the force within each class acts. It fades out over a
    /// quarter of all steps, since it can hold points of different classes on top of each other,
    /// and their union must have the last word.
    pub fn with_class_span(self, share: f64) -> Result<Self, Error> {
        Ok(Self { class_span: within("the class span", share, 0.25..=1.0)?, ..self })
    }

    /// See [`with_class_span`](Self::with_class_span).
    pub fn class_span(&self) -> f64 {
        self.class_span
    }

    /// Multiplies the pull of a varying density. A point does not push itself, so on a steep slope
    /// points drift towards the sparse side, and a little more pull makes up for that.
    pub fn with_pull(self, factor: f64) -> Result<Self, Error> {
        Ok(Self { pull: within("the relaxation's pull", factor, 0.8..=1.25)?, ..self })
    }

    /// See [`with_pull`](Self::with_pull).
    pub fn pull(&self) -> f64 {
        self.pull
    }

    /// Starts with this share of the width and the radius, which grow to the whole by the last step.
    /// A narrow kernel soon spaces neighbours, and a wide one then quietens low frequencies in few
    /// steps. Where the density varies it must be 1.
    pub fn with_opening(self, share: f64) -> Result<Self, Error> {
        Ok(Self { opening: within("the relaxation's opening", share, 0.5..=1.0)?, ..self })
    }

    /// See [`with_opening`](Self::with_opening).
    pub fn opening(&self) -> f64 {
        self.opening
    }

    /// See [`with_class_period`](Self::with_class_period).
    pub fn class_period(&self) -> u32 {
        self.class_period
    }

    /// See [`with_period`](Self::with_period).
    pub fn period(&self) -> u32 {
        self.period
    }

    /// See [`with_gap`](Self::with_gap).
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// See [`with_cooling`](Self::with_cooling).
    pub fn cooling(&self) -> u32 {
        self.cooling
    }

    /// See [`with_taper`](Self::with_taper).
    pub fn taper(&self) -> f64 {
        self.taper
    }

    /// See [`with_holding`](Self::with_holding).
    pub fn holding(&self) -> f64 {
        self.holding
    }

    /// See [`with_wide_weight`](Self::with_wide_weight).
    pub fn wide_weight(&self) -> f64 {
        self.wide_weight
    }

    /// See [`with_steps`](Self::with_steps).
    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// See [`with_width`](Self::with_width).
    pub fn width(&self) -> f64 {
        self.width
    }

    /// See [`with_radius`](Self::with_radius).
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// See [`with_rate`](Self::with_rate).
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// See [`with_momentum`](Self::with_momentum).
    pub fn momentum(&self) -> f64 {
        self.momentum
    }

    /// See [`with_roam`](Self::with_roam).
    pub fn roam(&self) -> f64 {
        self.roam
    }

    /// See [`with_detail`](Self::with_detail).
    pub fn detail(&self) -> f64 {
        self.detail
    }

    /// See [`with_class_weight`](Self::with_class_weight).
    pub fn class_weight(&self) -> f64 {
        self.class_weight
    }
}

fn whole_rounds(name: &'static str, steps: u32) -> Result<u32, Error> {
    let valid = steps > 0 && steps.is_multiple_of(ROUND);
    require(valid, name, steps, "a positive multiple of 4 steps").map(|()| steps)
}

fn within(name: &'static str, value: f64, range: RangeInclusive<f64>) -> Result<f64, Error> {
    let expected = format_args!("from {} to {}", range.start(), range.end());
    require(range.contains(&value), name, value, expected).map(|()| value)
}
