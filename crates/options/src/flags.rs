//! Reads options from words that no shell gave.

use std::ffi::OsString;

use bluegibbs::{Error, Result};
use clap::{Arg, Args, ColorChoice, Command};

/// Options that can be read from flags.
pub trait Flags: Args {
    /// Reads words such as `--points=900` and `--invert`. A mistake is an [`Error::Invalid`] with
    /// the command's message. `!--invert` leaves an option at its default, but it must exist.
    fn from_flags(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Self> {
        let command = (Command::new("bluegibbs").no_binary_name(true))
            .disable_help_flag(true)
            .allow_negative_numbers(true)
            .color(ColorChoice::Never);
        let command = Self::augment_args(command);
        let names = |argument: &Arg, name: &str| {
            argument.get_long() == Some(name)
                || argument.get_all_aliases().is_some_and(|all| all.contains(&name))
        };
        let words = words.into_iter().map(Into::into).filter_map(|word: OsString| {
            let Some(name) = word.to_str().and_then(|word| word.strip_prefix("!--")) else {
                return Some(word);
            };
            let is_known = command.get_arguments().any(|argument| names(argument, name));
            (!is_known).then(|| format!("--{name}").into())
        });
        let words = Vec::from_iter(words);
        let matches = command.try_get_matches_from(words);
        matches.and_then(|matches| Self::from_arg_matches(&matches)).map_err(|error| {
            // What follows the problem and its tips is about using a shell.
            let text = error.to_string();
            let lines = text.lines().take_while(|line| !line.starts_with("Usage:"));
            let words: Vec<_> = lines.flat_map(str::split_whitespace).collect();
            let words = words.strip_prefix(&["error:"]).unwrap_or(&words);
            Error::Invalid(words.join(" ").replace(" tip:", ";"))
        })
    }
}

impl<T: Args> Flags for T {}

/// For builders.
pub trait Optionally: Sized {
    /// Applies a builder method if its option was given.
    fn with<V>(self, value: Option<V>, set: impl FnOnce(Self, V) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> Optionally for T {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{PlaneOptions, SampleOptions, StippleOptions};

    fn refusal<T: Flags>(words: &[&str]) -> String {
        T::from_flags(words).err().expect("the flags are wrong").to_string()
    }

    #[test]
    fn a_refusal_is_one_line_that_names_the_flag() {
        assert_eq!(
            refusal::<StippleOptions>(&["--pionts=3"]),
            "unexpected argument '--pionts' found; a similar argument exists: '--points'"
        );
        let count = refusal::<StippleOptions>(&["--points=-3"]);
        assert!(count.starts_with("invalid value '-3' for '--points <N>': expected"), "{count}");
        assert!(refusal::<SampleOptions>(&["--points=3"]).ends_with("--size <WxH>"));
        assert!(refusal::<StippleOptions>(&["!--invret"]).contains("'--invert'"));
        assert!(StippleOptions::from_flags(["!--invert", "!--pen-width"]).is_ok());
        assert!(refusal::<PlaneOptions>(&[]).contains("--spacing"));
    }
}
