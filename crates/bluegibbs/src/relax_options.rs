//! A user's changes to the relaxation of a quality.

use std::str::FromStr;

use bluegibbs_relax::Relaxation;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Gives each key its field, its setter, its text and its place in a [`Relaxation`].
macro_rules! options {
    ($($(#[$doc:meta])* $key:ident: $type:ty => $with:ident,)*) => {
        /// Changes to the relaxation of a [`Quality`](crate::Quality). It parses from text such as
        /// `steps=32,rate=0.8`, whose keys are the names of the setters. Lengths are in local
        /// spacings, and values are checked when a run is prepared.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[must_use]
        pub struct RelaxOptions {
            $($key: Option<$type>,)*
        }

        impl RelaxOptions {
            $(
                $(#[$doc])*
                pub fn $key(self, $key: $type) -> Self {
                    Self { $key: Some($key), ..self }
                }
            )*

            /// Every value of `relaxation`.
            pub(crate) fn spelling_out(relaxation: &Relaxation) -> Self {
                Self { $($key: Some(relaxation.$key()),)* }
            }

            /// `preset` with these changes.
            pub(crate) fn applied_to(&self, mut preset: Relaxation) -> Result<Relaxation> {
                $(preset = self.$key.into_iter().try_fold(preset, Relaxation::$with)?;)*
                Ok(preset)
            }

            /// The keys that are set.
            pub(crate) fn given_keys(&self) -> Vec<&'static str> {
                [$(self.$key.map(|_| stringify!($key))),*].into_iter().flatten().collect()
            }

            /// Sets `key` from text, or says what that should have been.
            fn parse(self, key: &str, value: &str) -> Result<Self, String> {
                let kind = |name| if name == "u32" { "a whole number" } else { "a number" };
                match key {
                    $(stringify!($key) => Ok(self.$key(value.parse().map_err(|_| kind(stringify!($type)))?)),)*
                    _ => Err(format!("one of {}", [$(stringify!($key)),*].join(", "))),
                }
            }
        }
    };
}

options! {
    /// Sets the number of steps.
    steps: u32 => with_steps,
    /// Sets the width of the pair force.
    width: f64 => with_width,
    /// Sets the power of the pair force: 8, or the slower 16.
    power: u32 => with_power,
    /// Sets how near two points must be to feel each other.
    radius: f64 => with_radius,
    /// Sets the size of a step for a given force.
    rate: f64 => with_rate,
    /// Sets the share of a step that carries over to the next.
    momentum: f64 => with_momentum,
    /// Sets how far a point may stray from its site along each axis.
    roam: f64 => with_roam,
    /// Sets how strongly points gather on lines and edges, from 0 to 1.
    detail: f64 => with_detail,
    /// Sets the strength of the force that evens out each class, beside that on their union.
    class_weight: f64 => with_class_weight,
    /// Sets the share of the force that comes from a wider kernel, which keeps broad tones true.
    wide_weight: f64 => with_wide_weight,
    /// Sets how many points the Gaussian holds that measures the local spacing. With 0, the spacing
    /// comes from the density over an area.
    holding: f64 => with_holding,
    /// Sets the share by which kernels narrow on sparse ground.
    taper: f64 => with_taper,
    /// Sets over how many of the last steps the points come to rest.
    cooling: u32 => with_cooling,
    /// Sets the distance within which points move apart after the last step.
    gap: f64 => with_gap,
    /// Sets how far a point that moves so looks for others to keep clear of.
    berth: f64 => with_berth,
    /// Sets how far such points keep from the blank side of a light site, from 0 to 2.
    shore: f64 => with_shore,
    /// Sets after how many steps neighbours are listed again.
    period: u32 => with_period,
    /// Sets the same for several classes.
    class_period: u32 => with_class_period,
    /// Sets the share of the steps in which the force within each class acts.
    class_span: f64 => with_class_span,
    /// Sets the share of the width and the radius that an even density starts with.
    opening: f64 => with_opening,
    /// Sets the share of the rate in a last step, which then alone has the whole width. 0 is none.
    closing: f64 => with_closing,
    /// Sets the factor on the pull of a varying density.
    pull: f64 => with_pull,
}

impl RelaxOptions {
    /// No changes.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn asked_detail(&self) -> Option<f64> {
        self.detail
    }

    pub(crate) fn tunes_steps_without_closing(&self) -> bool {
        let Self { width, radius, rate, momentum, opening, closing, .. } = *self;
        closing.map_or([width, radius, rate, momentum, opening] != [None; 5], |share| share == 0.0)
    }

    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl FromStr for RelaxOptions {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.split(',').try_fold(Self::new(), |options, pair| {
            let parts = pair.split_once('=').ok_or_else(|| "like steps=32".into());
            parts
                .and_then(|(key, value)| options.parse(key.trim(), value.trim()))
                .map_err(|expected| Error::Invalid(format!("{pair:?} is not {expected}")))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn setters_and_text_agree() {
        let set = (RelaxOptions::new().steps(3).width(0.6).radius(2.0).rate(0.5).momentum(0.1))
            .roam(1.5)
            .detail(0.3)
            .class_weight(0.2)
            .wide_weight(0.4);
        let text = "steps=3, width=0.6,radius=2,rate=.5,momentum=0.1,roam=1.5,detail=0.3,\
                    class_weight=0.2,wide_weight=0.4";
        assert_eq!(text.parse::<RelaxOptions>().unwrap(), set);
        let applied = set.applied_to(Relaxation::good()).unwrap();
        assert_eq!((applied.steps(), applied.roam(), applied.wide_weight()), (3, 1.5, 0.4));
    }
}
