//! `cargo xtask calibrate`.

use std::io::Write;
use std::process::Command;

use anyhow::{Result, ensure};
use bluegibbs::Table;
use bluegibbs::io::AtomicFile;
use bluegibbs_backend_cpu::Cpu;
use bluegibbs_calib::Regime;

use crate::shell;

/// Calibrate the built-in tables of α, or one for your own parameters
#[derive(clap::Args)]
pub(crate) struct Calibrate {
    /// Fail if a committed built-in table is not what calibration gives
    #[arg(long, conflicts_with = "options")]
    check: bool,
    /// The options of `bluegibbs calibrate`, such as: --beta 30 -o mine.bgtable
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    options: Vec<String>,
}

pub(crate) fn run(args: Calibrate) -> Result<()> {
    if !args.options.is_empty() {
        return shell::run(Command::new(shell::binary()?).arg("calibrate").args(args.options));
    }
    for &depth in Table::BUILT_IN_DEPTHS {
        let table = Table::rebuild_built_in(&Cpu::new(), depth)?;
        built_in(&format!("depth-{depth}"), &table, args.check)?;
    }
    built_in("darts", &Table::rebuild(&Cpu::new(), Regime::darts())?, args.check)
}

fn built_in(stem: &str, table: &Table, check: bool) -> Result<()> {
    let name = format!("crates/calib/src/{stem}.bgtable");
    let path = shell::root().join(&name);
    if check {
        ensure!(
            std::fs::read(path)? == table.to_bytes(),
            "{name} is stale; run `cargo xtask calibrate`"
        );
    } else {
        let mut file = AtomicFile::create(path)?;
        file.write_all(&table.to_bytes())?;
        file.commit()?;
    }
    let worst = table.knots().map(|(_, error)| error).fold(0.0, f64::max);
    println!(
        "{name} is current: {} densities, standard error of α at most {worst:.2}",
        table.knots().count()
    );
    Ok(())
}
