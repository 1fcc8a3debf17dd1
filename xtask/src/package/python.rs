//! Installs the Python package in each way that its users can.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::building_outside;
use crate::shell;

/// Stipples as the command did, and checks that the package came whole.
const SCRIPT: &str = "
import importlib.metadata, pathlib, sys
import bluegibbs
folder = pathlib.Path(bluegibbs.__file__).parent
assert folder.is_relative_to(sys.prefix), folder
assert (folder / 'py.typed').exists() and (folder / '_native.pyi').exists()
package = importlib.metadata.distribution('bluegibbs')
licences = [file.read_text() for file in package.files if file.name.startswith('LICENSE-')]
assert len(licences) == 3 and min(map(len, licences)) > 1000
assert 'Blue noise' in package.read_text('METADATA')
assert bluegibbs.stipple('sample.png', points=500, output=sys.argv[1]).shape == (500, 2)
";

/// `scratch` holds `sample.png`, and the command's `dots.csv` for it. `url` is a git repository.
pub(super) fn verify(scratch: &Path, url: &str) -> Result<()> {
    let (builder, dist) = (Environment::new(scratch, "builder")?, scratch.join("dist"));
    builder.install("build".as_ref())?;
    let mut build = builder.python();
    // It makes the source archive, and the wheel from that.
    build.args(["-m", "build", "--quiet", "--outdir"]).arg(&dist);
    shell::run(build.arg(shell::root().join("crates/python")))?;

    let wheel = file_with(&dist, "-abi3-")?;
    let git = format!("git+{url}#subdirectory=crates/python");
    for (name, source) in [("wheel", wheel.as_os_str()), ("git-url", git.as_ref())] {
        let (environment, output) = (Environment::new(scratch, name)?, format!("{name}.csv"));
        environment.install(source)?;
        shell::run(environment.python().args(["-c", SCRIPT, &output]))?;
        ensure!(
            fs::read(scratch.join(output))? == fs::read(scratch.join("dots.csv"))?,
            "the Python package from the {name} does not give the command's points"
        );
        println!("pip install of the {name} gives a package with the same points");
    }
    Ok(())
}

fn file_with(folder: &Path, part: &str) -> Result<PathBuf> {
    let mut files = fs::read_dir(folder)?.flatten();
    let file = files.find(|file| file.file_name().to_string_lossy().contains(part));
    Ok(file.with_context(|| format!("the build gave no file with {part} in its name"))?.path())
}

/// A new virtual environment.
struct Environment<'a> {
    scratch: &'a Path,
    folder: PathBuf,
}

impl<'a> Environment<'a> {
    fn new(scratch: &'a Path, name: &str) -> Result<Self> {
        let folder = scratch.join(format!("python-{name}"));
        shell::run(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
        Ok(Self { scratch, folder })
    }

    fn python(&self) -> Command {
        let mut python =
            building_outside(Command::new(self.folder.join("bin/python")), self.scratch);
        python.env_remove("PYTHONPATH").env("MATURIN_PEP517_ARGS", "--profile dev");
        python
    }

    fn install(&self, source: &OsStr) -> Result<()> {
        let quietly = ["--quiet", "--disable-pip-version-check", "--no-compile"];
        shell::run(self.python().args(["-m", "pip", "install"]).args(quietly).arg(source))
    }
}
