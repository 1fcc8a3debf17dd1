//! The command line that repeats a run in any later release.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Arg, CommandFactory};

/// These only change what is said about a run.
const LEFT_OUT: [&str; 2] = ["json", "quiet"];

/// The `words` that started a run, with the `explicit` flags in the place of those that they settle.
pub(crate) fn command(words: &[OsString], explicit: &[&str]) -> Option<Vec<String>> {
    let in_space = crate::commands::scatter::grammar_in_space(words);
    let root = in_space.unwrap_or_else(crate::args::Command::command);
    let all = root.clone().try_get_matches_from(words).ok()?;
    let (mut grammar, mut matches, mut line) = (&root, &all, vec![root.get_name().to_owned()]);
    while let Some((name, inner)) = matches.subcommand() {
        (grammar, matches) = (grammar.find_subcommand(name)?, inner);
        line.push(name.into());
    }
    let mut settled = Vec::new();
    for argument in grammar.get_arguments() {
        let id = argument.get_id().as_str();
        if let Some(&flag) = explicit.iter().find(|flag| is_flag_of(argument, flag)) {
            settled.push(flag.to_owned());
        } else if matches.value_source(id) == Some(ValueSource::CommandLine)
            && !LEFT_OUT.contains(&id)
        {
            for values in matches.get_raw_occurrences(id)? {
                let values = Vec::from_iter(values.map(|value| value.to_string_lossy()));
                match argument.get_long() {
                    None => line.extend(values.iter().map(|path| as_operand(path))),
                    Some(name) if !argument.get_action().takes_values() => {
                        line.push(format!("--{name}"))
                    }
                    Some(name) => line.push(format!("--{name}={}", values.join(","))),
                }
            }
        }
    }
    Some([line, settled].concat())
}

fn is_flag_of(argument: &Arg, flag: &str) -> bool {
    let given = flag.trim_start_matches('-').split('=').next();
    let aliases = argument.get_all_aliases().unwrap_or_default();
    argument.get_long().into_iter().chain(aliases).any(|name| given == Some(name))
}

/// A path that cannot be taken for a flag.
fn as_operand(path: &str) -> String {
    if path.starts_with('-') && path != "-" { format!("./{path}") } else { path.into() }
}
