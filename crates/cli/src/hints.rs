//! Points from what people try first to the option that does it.

use std::ffi::OsString;

use bluegibbs::io::Page;
use clap::error::{ContextKind, ContextValue};

/// If `option` is given, the word that is or might be its value.
fn value<'a>(words: &'a [OsString], option: &str) -> Option<&'a str> {
    let text = |index: usize| words.get(index).and_then(|word| word.to_str());
    (0..words.len()).find_map(|index| match text(index)?.strip_prefix(option)? {
        "" => Some(text(index + 1).unwrap_or_default()),
        rest => rest.strip_prefix('='),
    })
}

fn mistaken_option(words: &[OsString]) -> Option<String> {
    let is_number = |word: &&str| word.starts_with(|first: char| first.is_ascii_digit());
    let counts = ["--dots", "--count", "--number", "--num-points", "-n"];
    let count = counts.into_iter().find_map(|option| value(words, option).filter(is_number));
    if let Some(count) = count.or(value(words, "--dots").map(|_| "N")) {
        return Some(format!("to set the number of dots, use '--points {count}'"));
    }
    let page = ["--paper", "--paper-size"].into_iter().find_map(|option| value(words, option));
    let page = page.filter(|page| page.parse::<Page>().is_ok())?;
    Some(format!("to choose a sheet of paper, use '--page {page}'"))
}

/// Replaces clap's guess at what was meant, where ours is better.
pub(crate) fn amend(mut error: clap::Error, words: &[OsString]) -> clap::Error {
    if let Some(tip) = mistaken_option(words).filter(|_| error.use_stderr()) {
        error.remove(ContextKind::SuggestedArg);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

/// The option that would mend a run which failed.
pub(crate) fn after_failure(error: &anyhow::Error, words: &[OsString]) -> Option<String> {
    let is_hard_core = value(words, "--beta").is_some_and(|beta| beta.parse() == Ok(f64::INFINITY));
    if is_hard_core && error.to_string().contains("no activity gives") {
        return Some(
            "with '--beta inf' no two points come within the kernel's cut-off, which is too wide \
             for this density; add '--epsilon 0.9' to cut it off sooner"
                .into(),
        );
    }
    mistaken_option(words)
}
