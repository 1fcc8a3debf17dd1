//! The table and the picture of differing sites against the halo.

use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use bluegibbs::analysis::plot::{Colour, Dots, Panel, Sheet};
use bluegibbs::io::AtomicFile;
use bluegibbs::{Execution, Halo, Point};

use super::subject::Subject;

const HALOS: [usize; 12] = [0, 5, 9, 14, 18, 27, 36, 54, 72, 108, 162, 243];

/// The halos that are drawn.
const DRAWN: [usize; 4] = [0, 9, 18, 36];

/// One point for each site whose point is in only one of two sets, or is not the same in both.
pub(super) fn differences(a: &[Point], b: &[Point]) -> Vec<Point> {
    let by_site: HashMap<_, _> = b.iter().map(|point| (point.site(), point)).collect();
    let sites: HashSet<_> = a.iter().map(Point::site).collect();
    let changed = a.iter().filter(|point| by_site.get(&point.site()) != Some(point));
    changed.chain(b.iter().filter(|point| !sites.contains(&point.site()))).copied().collect()
}

pub(super) fn tabulate(subject: &Subject, tile: usize, picture: &Path) -> Result<()> {
    let whole = subject.run(&super::whole())?;
    let subject = subject.pinned(&whole.summary);
    let places =
        |points: &[Point]| points.iter().map(|point| [point.x(), point.y()]).collect::<Vec<_>>();
    let size = places(&whole.points)
        .iter()
        .fold([1e-9f64; 2], |size, place| [size[0].max(place[0]), size[1].max(place[1])]);
    let mut sheet = Sheet::new("Sites that differ from the full-domain run")
        .subtitle(format!("{}, in tiles of {tile} sites", subject.name))
        .columns(2);

    println!(
        "\n{}, in tiles of {tile} sites\n{:>6} {:>16} {:>18}",
        subject.name, "halo", "differing sites", "disagreeing seams"
    );
    for halo in HALOS {
        let tiled = subject.run(&Execution::new().tile(tile).halo(Halo::Fixed(halo)))?;
        let (wrong, proof) = (differences(&whole.points, &tiled.points), tiled.summary.proof());
        println!(
            "{halo:>6} {:>16} {:>18}",
            wrong.len(),
            format!("{} of {}", proof.disagreements(), proof.seams())
        );
        ensure!(
            wrong.is_empty() || proof.disagreements() > 0,
            "receipts matched although sites differ"
        );
        if DRAWN.contains(&halo) {
            let dots = Dots::new([0.0; 2], size).group(
                "",
                Colour::rgb(200, 204, 212),
                places(&whole.points),
            );
            let dots = dots.group("", Colour::rgb(214, 39, 40), places(&wrong));
            sheet = sheet
                .panel(Panel::dots(format!("halo {halo}: {} sites differ", wrong.len()), dots));
        }
        if proof.disagreements() == 0 && halo >= DRAWN[3] {
            break;
        }
    }
    let mut file = AtomicFile::create(picture)?;
    file.write_all(&sheet.to_png()?)?;
    file.commit()?;
    println!("drawn in {}\n", picture.display());
    Ok(())
}
