//! A claim of the paper, our figure for it, and the outcome that the docs state.

use std::fmt;

use bluegibbs::analysis::plot::Sheet;

/// What an experiment drew and found.
pub(super) struct Findings {
    pub(super) sheet: Sheet,
    pub(super) claims: Vec<Claim>,
}

pub(super) struct Claim {
    /// The claim, with the test that decides it in brackets.
    statement: &'static str,
    figure: String,
    holds: bool,
    /// Whether the docs say that it holds; `None` if no outcome may fail the command.
    stated: Option<bool>,
}

impl Claim {
    /// A claim that the docs list as reproduced.
    pub(super) fn new(statement: &'static str, figure: String, holds: bool) -> Self {
        Self { statement, figure, holds, stated: Some(true) }
    }

    /// The docs list this claim as not reproduced.
    pub(super) fn stated_to_fail(self) -> Self {
        Self { stated: Some(false), ..self }
    }

    /// The outcome depends on the machine or on the user's input.
    pub(super) fn only_reported(self) -> Self {
        Self { stated: None, ..self }
    }

    pub(super) fn holds(&self) -> bool {
        self.holds
    }

    pub(super) fn is_surprise(&self) -> bool {
        self.stated == Some(!self.holds)
    }

    /// The statement, the figure and the outcome.
    pub(super) fn cells(&self) -> [&str; 3] {
        [self.statement, &self.figure, if self.holds { "reproduces" } else { "does not reproduce" }]
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [statement, figure, outcome] = self.cells();
        let remark = match self.stated {
            None => " (only reported)",
            Some(_) if self.is_surprise() => " (THE DOCS STATE OTHERWISE)",
            Some(_) => "",
        };
        write!(f, "  {outcome}{remark}: {statement}\n      {figure}")
    }
}

/// Numbers with this many decimals, between commas.
pub(super) fn list(values: &[f64], decimals: usize) -> String {
    values.iter().map(|value| format!("{value:.decimals$}")).collect::<Vec<_>>().join(", ")
}

/// Whether `value` differs from `reference` by at most this share of it.
pub(super) fn within(share: f64, value: f64, reference: f64) -> bool {
    (value - reference).abs() <= share * reference.abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_outcome_that_differs_from_the_docs_is_a_surprise() {
        for holds in [false, true] {
            let claim = || Claim::new("", String::new(), holds);
            assert_eq!(claim().is_surprise(), !holds);
            assert_eq!(claim().stated_to_fail().is_surprise(), holds);
            assert!(!claim().only_reported().is_surprise());
        }
    }

    #[test]
    fn a_missing_figure_is_within_nothing() {
        assert!(within(0.1, 1.05, 1.0) && !within(0.1, 0.85, 1.0));
        assert!(!within(0.1, f64::NAN, 1.0));
    }
}
