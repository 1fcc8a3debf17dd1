//! The library's messages name options by their setters, and the parser's as flags. The command and
//! the bindings name both as their callers do.

/// A language whose callers spell options in their own way.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// `--min-distance 2`
    Flags,
    /// `min_distance=2`
    Python,
    /// `minDistance: 2`
    JavaScript,
}

/// The flags that advice gives with a value.
const WITH_VALUE: [&str; 4] = ["coordinates", "halo", "page", "range"];

/// The setters that the library names, between backticks and perhaps with arguments.
const SETTERS: &str =
    "backend coordinates count_from inset layer min_distance page per properties range weight";

/// Turns each such setter into its flag.
fn with_flags(message: &str) -> String {
    let (mut text, mut rest) = (String::new(), message);
    while let Some((before, after)) = rest.split_once('`') {
        let (call, tail) = after.split_once('`').unwrap_or_default();
        let (name, arguments) = call.split_once('(').unwrap_or((call, ""));
        let name = if name == "Quantity::Columns" { "count_from" } else { name };
        if SETTERS.split(' ').any(|setter| setter == name) {
            let value = arguments.trim_matches([')', '"']).replace(", ", ",").to_lowercase();
            text += format!("{before}--{} {value}", name.replace('_', "-")).trim_end();
            rest = tail;
        } else {
            (text, rest) = (text + before + "`", after);
        }
    }
    text + rest
}

impl Spelling {
    /// Rewrites each option in `message`. File names with two dashes stay as they are.
    pub fn respell(self, message: &str) -> String {
        let message = with_flags(message);
        if self == Self::Flags {
            return message;
        }
        let (mut text, mut rest) = (String::new(), &message[..]);
        while let Some((before, after)) = rest.split_once("--") {
            text += before;
            let end = after.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '-');
            let (name, tail) = after.split_at(end.unwrap_or(after.len()));
            let is_path = tail.trim_start_matches('.').starts_with(|next: char| {
                next.is_alphanumeric() || matches!(next, '/' | '\\' | '_')
            });
            let starts_word = text.is_empty() || text.ends_with([' ', '\'', '<', '|', '(']);
            if name.is_empty() || is_path || !starts_word {
                (text, rest) = (text + "--", after);
                continue;
            }
            text += &self.name(name);
            let placeholder = tail.strip_prefix(" <").and_then(|tail| tail.split_once('>'));
            rest = placeholder.map_or(tail, |(_, after)| after);
            if let Some(words) = tail
                .strip_prefix(' ')
                .filter(|_| placeholder.is_none() && WITH_VALUE.contains(&name))
            {
                let (value, after) = words.split_at(words.find([' ', ';']).unwrap_or(words.len()));
                (text, rest) = (text + &self.value(value), after);
            }
        }
        text + rest
    }

    fn name(self, flag: &str) -> String {
        if self == Self::Python {
            return flag.replace('-', "_");
        }
        let mut words = flag.split('-');
        let first = words.next().unwrap_or_default().to_owned();
        words
            .filter(|word| !word.is_empty())
            .fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..])
    }

    fn value(self, text: &str) -> String {
        match (self, text.split_once(',')) {
            (Self::Python, Some((first, second))) => format!("=({first}, {second})"),
            (_, Some((first, second))) => format!(": [{first}, {second}]"),
            (Self::Python, None) => format!("={text:?}"),
            (_, None) => format!(": {text:?}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Spelling;

    #[test]
    fn setters_become_flags_and_other_quotations_stay() {
        let message =
            "`x` and ` need `Quantity::Columns`, as in `range(-1, 2.5)`; give `page(\"a4\")`";
        let flags = "`x` and ` need --count-from, as in --range -1,2.5; give --page a4";
        assert_eq!(Spelling::Flags.respell(message), flags);
        let python = "`x` and ` need count_from, as in range=(-1, 2.5); give page=\"a4\"";
        assert_eq!(Spelling::Python.respell(message), python);
    }

    #[test]
    fn flags_are_respelt_and_file_names_are_not() {
        for [message, python, javascript] in [
            [
                "'--min-distance <R>' needs a --page.",
                "'min_distance' needs a page.",
                "'minDistance' needs a page.",
            ],
            ["as in --range -1,2.5", "as in range=(-1, 2.5)", "as in range: [-1, 2.5]"],
            ["use --halo auto or", "use halo=\"auto\" or", "use halo: \"auto\" or"],
            ["<--points <N>|--dot-radius <R>>", "<points|dot_radius>", "<points|dotRadius>"],
            ["cannot read a--b-c, --d-e.png or --f/g: -- "; 3],
        ] {
            assert_eq!(Spelling::Python.respell(message), python);
            assert_eq!(Spelling::JavaScript.respell(message), javascript);
        }
    }
}
