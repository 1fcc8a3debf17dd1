//! The revisions: how settings name one, and what each does that the one before did not.

use bluegibbs_model::require;

use crate::{Quality, Result, Settings};

/// The presets of one release. Those of a released one never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Revision {
    First = 1,
    Second,
    Third,
}

/// The keys that a revision added.
struct Added {
    revision: Revision,
    /// Of the settings, but for those of the first revision.
    settings: &'static [&'static str],
    relax: &'static [&'static str],
}

/// A key that is not listed here belongs to the latest revision.
#[rustfmt::skip]
const RELEASED: [Added; 2] = [
    Added {
        revision: Revision::First,
        settings: &[],
        relax: &[
            "steps", "width", "radius", "rate", "momentum", "roam", "detail", "class_weight",
            "wide_weight",
        ],
    },
    Added {
        revision: Revision::Second,
        settings: &["coarseness", "overprint", "empty_start", "min_distance"],
        relax: &[
            "holding", "taper", "cooling", "gap", "period", "class_period", "class_span", "opening",
            "pull",
        ],
    },
];

impl Revision {
    const ALL: [Self; 3] = [Self::First, Self::Second, Self::Third];
    const LATEST: Self = Self::ALL[Self::ALL.len() - 1];

    /// The revision that `settings` name. If they name none it is the latest, unless they spell out
    /// all that a released one has and nothing newer.
    pub(crate) fn of(settings: &Settings) -> Result<Self> {
        let Some(number) = settings.revision else { return Ok(Self::spelt_out_by(settings)) };
        let latest = Self::LATEST.number();
        let known = format_args!("from 1 to {latest} (a higher one needs a newer bluegibbs)");
        require((1..=latest).contains(&number), "the revision", number, known)?;
        Ok(Self::ALL[number as usize - 1])
    }

    fn spelt_out_by(settings: &Settings) -> Self {
        let (mut later, mut relax) = (settings.later_keys(), settings.relax.given_keys());
        let mut is_whole = settings.spells_out_the_chain();
        for added in RELEASED {
            is_whole &= settings.quality == Quality::Gibbs
                || added.relax.iter().all(|key| relax.contains(key));
            later.retain(|key| !added.settings.contains(key));
            relax.retain(|key| !added.relax.contains(key));
            if is_whole && later.is_empty() && relax.is_empty() {
                return added.revision;
            }
        }
        Self::LATEST
    }

    pub(crate) fn number(self) -> u32 {
        self as u32
    }

    /// Whether the lattice starts empty. A relaxation scores no worse from there.
    pub(crate) fn starts_empty(self, quality: Quality) -> bool {
        self >= Self::Second && quality != Quality::Gibbs
    }

    /// Whether a relaxed density function gets quotas.
    pub(crate) fn has_local_quotas(self) -> bool {
        self >= Self::Second
    }

    /// Whether NaN from a density function is an error, and not blank ground.
    pub(crate) fn refuses_nan(self) -> bool {
        self >= Self::Second
    }

    /// Whether quotas let a table for exact resolution serve a high Jacobi cap.
    pub(crate) fn shares_exact_tables(self) -> bool {
        self >= Self::Second
    }

    /// Whether a least distance goes by local spacings and trials, and not by area.
    pub(crate) fn tries_distances(self) -> bool {
        self >= Self::Third
    }

    /// The fewest sites across a strip of relaxed points. On one, neighbours hardly feel each other.
    pub(crate) fn strip_sites(self) -> f64 {
        if self >= Self::Third { 2.0 } else { 1.0 }
    }
}

/// What only stipples do.
#[cfg(feature = "files")]
impl Revision {
    /// Whether inks overprint, unless a setting keeps them apart.
    pub(crate) fn overprints(self) -> bool {
        self >= Self::Second
    }

    /// Whether dots of a fixed size make up for their overlap in number.
    pub(crate) fn makes_up_for_overlap(self) -> bool {
        self >= Self::Second
    }

    /// Whether inks of one hue and several strengths share the tones.
    pub(crate) fn shares_strengths(self) -> bool {
        self >= Self::Third
    }

    /// Whether floats that are all far below 1 keep their precision.
    pub(crate) fn stretches_faint_floats(self) -> bool {
        self >= Self::Third
    }

    /// Whether the lattice leaves out wide blank bands of a picture.
    pub(crate) fn skips_blank_bands(self) -> bool {
        self >= Self::Third
    }

    /// Whether dots that move onto ink are kept from coinciding.
    pub(crate) fn keeps_moved_dots_distinct(self) -> bool {
        self >= Self::Second
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_without_a_number_get_the_revision_that_they_spell_out() {
        let chain = || Settings::new().hardness(6.0).repulsion(20.0).depth(2).threshold(1e-6);
        let relaxed = |lists: &[Added]| {
            let keys = lists.iter().flat_map(|added| added.relax).rev();
            let text = Vec::from_iter(keys.map(|key| format!("{key}=1"))).join(",");
            chain().relax(text.parse().unwrap())
        };
        let cases = [
            (chain().quality(Quality::Gibbs), Revision::First),
            (relaxed(&RELEASED[..1]), Revision::First),
            (chain().quality(Quality::Gibbs).empty_start(true), Revision::Second),
            (relaxed(&RELEASED).min_distance(1.0), Revision::Second),
            (relaxed(&RELEASED[..1]).min_distance(1.0), Revision::LATEST),
            (relaxed(&RELEASED[1..]), Revision::LATEST),
            (relaxed(&RELEASED[..1]).revision(2), Revision::Second),
            (chain(), Revision::LATEST),
            (Settings::new().quality(Quality::Gibbs), Revision::LATEST),
        ];
        for (settings, revision) in cases {
            assert_eq!(Revision::of(&settings).unwrap(), revision, "{settings:?}");
        }
        assert!(Revision::of(&Settings::new().revision(4)).is_err());
    }
}
