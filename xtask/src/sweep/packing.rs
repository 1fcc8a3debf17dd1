//! Samples near the limit of their least distance.

use anyhow::{Context, Result, ensure};

use super::job::Job;
use super::{promises, sample};

pub(super) fn check(job: &mut Job) -> Result<()> {
    let (subject, ground) = sample::subject(job);
    let distance = ground.size[0].max(ground.size[1]) / job.dice.real(0.7, 45.0);
    let settings = format!("{} --min-distance {distance}", promises::settings(job, &subject, true));
    let alone = job.points(&format!("{subject} {settings}"))?;
    ground.holds(&alone, distance)?;

    let too_many = job.attempt(&format!("{subject} {settings} --points 50000"))?;
    let refusal = too_many.err().context("more points than fit were accepted")?;
    let advised = refusal.rsplit(' ').find_map(|word| word.parse().ok()).context("no advice")?;
    let fewer = (alone.rows.len() as f64 * job.dice.real(0.75, 1.0)) as usize;
    for count in [advised, fewer.max(1)] {
        let subject = format!("{subject} --points {count}");
        let counted = job.points(&format!("{subject} {settings}"))?;
        ensure!(counted.rows.len() == count, "there are {} points", counted.rows.len());
        ground.holds(&counted, distance)?;
        if count != advised {
            promises::same_bits(job, [&subject, &settings], &counted)?;
        }
    }
    Ok(())
}
