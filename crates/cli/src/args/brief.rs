//! What `-h` shows of a command with many options. `--help` shows them all.

use clap::Arg;

/// The options that most people need.
#[rustfmt::skip]
const COMMON: [&str; 27] = [
    "output", "points", "size", "spacing", "classes", "seed", "quality", "boundary", "min-distance",
    "inset", "order", "invert", "inks", "gamma", "white", "line", "dot-radius", "growth", "color",
    "background", "transparent", "page", "margin", "pen", "json", "quiet", "help",
];

/// Hides an option from `-h`, unless it is a common one.
pub(super) fn brief(argument: Arg) -> Arg {
    let is_of_model = argument.get_help_heading().is_some_and(|title| title.starts_with("Model"));
    let is_rare = is_of_model || argument.get_long().is_some_and(|name| !COMMON.contains(&name));
    argument.hide_short_help(is_rare)
}
