//! The generated parts of docs/paper.md.

use anyhow::{Context, Result};

use super::claim::Findings;
use super::save;
use crate::shell::root;

const START: &str = "<!-- `cargo xtask reproduce --write-docs` writes from here -->\n";
const END: &str = "<!-- to here -->";

/// The experiments whose sheets the page shows.
const FIGURES: [&str; 2] = ["kernel", "halo"];

pub(super) fn write(results: &[(&str, Findings)]) -> Result<()> {
    let path = root().join("docs/paper.md");
    let page = std::fs::read_to_string(&path).context("cannot read docs/paper.md")?;
    save(&path, splice(&page, &table(results))?.as_bytes())?;
    for (name, findings) in results.iter().filter(|(name, _)| FIGURES.contains(name)) {
        save(&root().join(format!("docs/images/paper-{name}.png")), &findings.sheet.to_png()?)?;
    }
    Ok(())
}

fn table(results: &[(&str, Findings)]) -> String {
    let mut text =
        String::from("| Experiment | The paper's claim (our test) | Our figure | Outcome |\n");
    text += "| --- | --- | --- | --- |\n";
    for (name, findings) in results {
        for (index, claim) in findings.claims.iter().enumerate() {
            let name = if index == 0 { format!("`{name}`") } else { String::new() };
            let [statement, figure, outcome] = claim.cells().map(|cell| cell.replace('|', "\\|"));
            let stress = if claim.holds() { "" } else { "**" };
            text += &format!("| {name} | {statement} | {figure} | {stress}{outcome}{stress} |\n");
        }
    }
    text
}

fn splice(page: &str, table: &str) -> Result<String> {
    let missing = |marker: &str| format!("docs/paper.md lacks the line {}", marker.trim_end());
    let (before, rest) = page.split_once(START).with_context(|| missing(START))?;
    let (_, after) = rest.split_once(END).with_context(|| missing(END))?;
    Ok(format!("{before}{START}\n{table}\n{END}{after}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_text_between_the_markers_is_replaced() {
        let page = |table: &str| format!("head\n{START}\n{table}\n{END}\ntail\n");
        assert_eq!(splice(&page("old\n"), "new\n").unwrap(), page("new\n"));
        assert!(splice(&format!("{END}\n{START}"), "new\n").is_err());
    }
}
