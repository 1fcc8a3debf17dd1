//! Messages name options as flags. The bindings name them as their callers do.

/// A language whose callers spell options in their own way.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// `min_distance=2`
    Python,
    /// `minDistance: 2`
    JavaScript,
}

/// The flags that advice gives with a value.
const WITH_VALUE: [&str; 2] = ["range", "halo"];

impl Spelling {
    /// Rewrites each flag in `message`. File names with two dashes stay as they are.
    pub fn respell(self, message: &str) -> String {
        let (mut text, mut rest) = (String::new(), message);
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
            (Self::JavaScript, Some((first, second))) => format!(": [{first}, {second}]"),
            (Self::Python, None) => format!("={text:?}"),
            (Self::JavaScript, None) => format!(": {text:?}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Spelling;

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
