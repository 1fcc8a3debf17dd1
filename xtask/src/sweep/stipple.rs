//! Dots on awkward pictures.

use anyhow::{Result, ensure};

use super::job::{Job, Outcome};
use super::pictures::{NAME, Picture};
use super::promises::{self, Ground};

pub(super) fn check(job: &mut Job) -> Result<()> {
    let picture = Picture::random(job)?;
    let size = picture.size.map(|side| side as f64);
    let ground = Ground::random(job, [0.0; 2], size);
    let tones =
        ["--invert", "--gamma 0.6", "--linear", "--black 0.2", "--inks black,gray", "--inks cmyk"];
    let tone = job.sometimes(3, |dice| dice.pick(&tones).into());
    if tone.contains("invert") {
        picture.invert(job)?;
    }
    let count = job.dice.pick(&[1, 2, 5, 20, 100, 600, 3000]);
    let spacing = (size[0] * size[1] / f64::from(count)).sqrt();
    let is_counted = job.dice.between(0, 4) > 0;
    let amount = match is_counted {
        true => format!("--points {count}"),
        false => format!("--dot-radius {}", 0.6 * spacing),
    };
    let subject = format!("stipple {NAME} {}{tone} {amount}", ground.words);
    let distance = job.dice.pick(&[0.0, 0.0, 0.0, 0.03, 0.3, 1.0, 5.0]) * spacing;
    let mut settings = promises::settings(job, &subject, distance > 0.0);
    settings += &job.sometimes(6, |_| "--count expected".into());
    if !settings.contains("gibbs") {
        let others = [
            "--detail 0",
            "--detail 1",
            "--coarseness 2",
            "--smoothing 0",
            "--lattice-density 0.1",
        ];
        settings += &job.sometimes(3, |dice| dice.pick(&others).into());
    }
    if distance > 0.0 {
        settings += &format!(" --min-distance {distance}");
    }

    let line = format!("{subject} {settings}");
    let dots = job.points(&line)?;
    ground.holds(&dots, distance)?;
    on_ink(&picture, &dots)?;
    let is_random = settings.contains("gibbs") && settings.contains("expected");
    if picture.has_ink_within(ground.insets) && !is_random {
        let all = dots.rows.len() as f64 + dots.number("/given_up")?;
        ensure!(
            !dots.rows.is_empty() && (!is_counted || all == f64::from(count)),
            "there are {all} dots"
        );
    }
    if distance == 0.0 && is_counted {
        promises::loses_nothing(job, &line, &ground, &dots)?;
    }
    promises::same_bits(job, [&subject, &settings], &dots)
}

fn on_ink(picture: &Picture, dots: &Outcome) -> Result<()> {
    let stray = dots.places()?.into_iter().find(|&place| !picture.is_inked(place));
    ensure!(stray.is_none(), "{stray:?} lies on a blank pixel");
    Ok(())
}
