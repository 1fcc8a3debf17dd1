//! The parameters of a relaxation. Lengths are in local mean spacings.

use bluegibbs_model::{Error, require};

/// Neighbours are listed before the first step, after this many, when points have made their large
/// moves, and then at every multiple of the period.
pub(super) const FIRST_PERIOD: u32 = 4;

/// The rounds in which close pairs part. All points of a round move at once.
pub(super) const PARTING_ROUNDS: u32 = 8;

/// A point takes part in those rounds if it ends the steps this near to a listed neighbour.
pub(super) const CONTACT: f64 = 0.85;

/// Where the density varies, a point still feels a neighbour whose spacing is this many times its
/// own, however far that has roamed.
const SPARSER_NEIGHBOURS: f64 = 3.0;

/// Gives each parameter its field, its value in [`Relaxation::good`], its checked setter and its getter.
macro_rules! parameters {
    ($($(#[$doc:meta])* $with:ident($field:ident: $type:ty = $good:expr), $name:literal, $($valid:expr),+;)*) => {
        /// A schedule of heavy-ball gradient steps.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Relaxation {
            $(pub(super) $field: $type,)*
        }

        impl Relaxation {
            /// A short schedule for even density.
            pub fn good() -> Self {
                Self { $($field: $good,)* }
            }

            $(
                $(#[$doc])*
                pub fn $with(self, $field: $type) -> Result<Self, Error> {
                    let (is_valid, expected) = parameters!(check $field, $($valid),+);
                    require(is_valid, $name, $field, expected).map(|()| Self { $field, ..self })
                }

                #[doc = concat!("See [`", stringify!($with), "`](Self::", stringify!($with), ").")]
                pub fn $field(&self) -> $type {
                    self.$field
                }
            )*
        }
    };
    (check $value:ident, $range:expr) => {
        ($range.contains(&$value), format!("from {} to {}", $range.start(), $range.end()))
    };
    (check $value:ident, $is_valid:expr, $expected:expr) => {
        ($is_valid, $expected)
    };
}

parameters! {
    /// Sets the number of steps.
    with_steps(steps: u32 = 15), "the number of steps", 1..=10_000;
    /// Sets the width s of the pair force, which is close to `d·exp(−|d|²/s²)`.
    with_width(width: f64 = 0.83), "the relaxation's width", 0.5..=2.0;
    /// Sets the power p of that force, `d·(1 − |d|²/ps²)ᵖ`. 8 is quicker, and 16 nearer a Gaussian.
    with_power(power: u32 = 16), "the relaxation's power", matches!(power, 8 | 16), "8 or 16";
    /// Sets how near two points must be, when neighbours are listed, to feel each other.
    with_radius(radius: f64 = 2.3), "the relaxation's radius", 1.0..=8.0;
    /// Sets the size of a step for a given force.
    with_rate(rate: f64 = 1.0), "the relaxation's rate", 0.01..=2.0;
    /// Sets the share of a step that carries over to the next.
    with_momentum(momentum: f64 = 0.64), "the relaxation's momentum", 0.0..=0.99;
    /// Sets how far a point may stray from its site along each axis.
    with_roam(roam: f64 = 1.0), "the relaxation's roam", 0.25..=4.0;
    /// Sets how much sharper than the points the target is seen. At 0 tones are truest; towards 1
    /// points gather on lines and edges.
    with_detail(detail: f64 = 0.0), "the detail", 0.0..=1.0;
    /// Sets the strength of the force that evens out each class, beside that on their union.
    with_class_weight(class_weight: f64 = 0.5), "the class weight", 0.0..=1.0;
    /// Sets the share of the force that comes from a kernel 1.6 times as wide. It keeps broad tones
    /// true through a long schedule, at more than thrice the cost.
    with_wide_weight(wide_weight: f64 = 0.0), "the wide weight", 0.0..=1.0;
    /// Where the density varies, takes a point's spacing from the Gaussian around it that holds this
    /// many points of the target, which keeps points apart on lines and small marks. With 0 it comes
    /// from the density over an area.
    with_holding(holding: f64 = 0.0), "the relaxation's holding",
        holding == 0.0 || (0.1..=4.0).contains(&holding), "0, or from 0.1 to 4";
    /// With a [holding](Self::with_holding), narrows kernels on sparse ground by up to this
    /// share. Wide kernels keep dark tones true, and narrow ones keep light tones even.
    with_taper(taper: f64 = 0.0), "the relaxation's taper", 0.0..=0.5;
    /// Lets the rate and the momentum fall towards nothing over this many of the last steps, so
    /// that points which swing about come to rest.
    with_cooling(cooling: u32 = 0), "the relaxation's cooling",
        cooling <= 10_000, "from 0 to 10000 steps";
    /// After the steps, moves points apart that are nearer than this. It is an aim, not a guarantee.
    with_gap(gap: f64 = 0.0), "the relaxation's gap", 0.0..=0.85;
    /// Points within 0.85 of a neighbour part from all that lie within this. Above 0.85 that
    /// keeps one from backing into another, and a pair parts if either finds the other near.
    with_berth(berth: f64 = CONTACT), "the relaxation's berth", CONTACT..=2.0;
    /// The ink of a light site beside a blank one is taken to lie on its other side. Points that part
    /// keep off this share of the rest, or they would come together again when moved onto ink. At 2
    /// they keep off the outer half of its ink too.
    with_shore(shore: f64 = 0.0), "the relaxation's shore", 0.0..=2.0;
    /// Lists neighbours at every multiple of this many steps, besides steps 0 and 4. Points that
    /// have not listed each other can meet.
    with_period(period: u32 = 16), "the relaxation's period", is_period(period), PERIODS;
    /// Sets the [period](Self::with_period) for several classes, which slide through each other.
    with_class_period(class_period: u32 = 4), "the class period", is_period(class_period), PERIODS;
    /// Sets the share of the steps in which the force within each class acts. It fades out over a
    /// quarter of all steps, since it can hold points of different classes on top of each other,
    /// and their union must have the last word.
    with_class_span(class_span: f64 = 0.75), "the class span", 0.25..=1.0;
    /// Starts with this share of the width and the radius, which grow to the whole by the last step.
    /// A narrow kernel soon spaces neighbours, and a wide one then quietens low frequencies in few
    /// steps. Where the density varies it must be 1.
    with_opening(opening: f64 = 1.0), "the relaxation's opening", 0.5..=1.0;
    /// Above 0, the kernel keeps its opening, and the last two steps close the schedule: a narrower one
    /// spaces the closest pairs, and one of the whole width, with this share of the rate and no momentum,
    /// takes out the low frequencies. Where the density varies it must be 0.
    with_closing(closing: f64 = 0.0), "the relaxation's closing", 0.0..=1.0;
    /// Multiplies the pull of a varying density. A point does not push itself, so on a steep slope
    /// points drift towards the sparse side, and a little more pull makes up for that.
    with_pull(pull: f64 = 1.0), "the relaxation's pull", 0.8..=1.25;
}

impl Relaxation {
    /// A long schedule for even density, with a far quieter spectrum.
    pub fn best() -> Self {
        let good = Self::good();
        Self { steps: 200, width: 1.04, radius: 3.3, rate: 0.7, momentum: 0.93, roam: 2.0, ..good }
    }

    /// A neighbour counts if it has strayed at most this many spacings from its site.
    pub(super) fn straying(&self, density_varies: bool) -> f64 {
        self.roam * if density_varies { SPARSER_NEIGHBOURS } else { 1.0 }
    }
}

const PERIODS: &str = "a positive multiple of 4 steps";

fn is_period(steps: u32) -> bool {
    steps > 0 && steps.is_multiple_of(FIRST_PERIOD)
}
