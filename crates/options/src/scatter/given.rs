//! Which options were given, so that those with no meaning for a shape can be refused by name.

use bluegibbs::{Error, Result};
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

/// The name of each option that was given, and its first value.
#[derive(Clone)]
pub(crate) struct Given(Vec<(String, String)>);

impl Given {
    /// Fails if an option of `Group` was given, unless it is `allowed` by its name and its value.
    pub(crate) fn refuse<Group: Args>(
        &self,
        allowed: impl Fn(&str, &str) -> bool,
        cause: &str,
    ) -> Result<()> {
        for option in Group::augment_args(Command::new("")).get_arguments() {
            if self.0.iter().any(|(name, value)| option.get_id() == name && !allowed(name, value)) {
                return Err(Error::Invalid(format!(
                    "--{} {cause}",
                    option.get_long().unwrap_or_default()
                )));
            }
        }
        Ok(())
    }
}

impl FromArgMatches for Given {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let names = matches.ids().map(clap::Id::as_str);
        let given =
            names.filter(|name| matches.value_source(name) == Some(ValueSource::CommandLine));
        let value =
            |name: &str| Some(matches.try_get_raw(name).ok()??.next()?.to_string_lossy().into());
        Ok(Self(given.map(|name| (name.into(), value(name).unwrap_or_default())).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl Args for Given {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}
