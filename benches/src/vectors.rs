//! The 128-bit path, which ARM and WebAssembly get, against AVX2 on the same processor.

use std::path::Path;

use anyhow::Result;
use bluegibbs::Simd;

use crate::commands::Bench;
use crate::measure::{heading, ratio, row};

const SETS: [Simd; 3] = [Simd::Avx2, Simd::Vector128, Simd::Portable];

/// How often each set runs each job.
const ROUNDS: usize = 5;

impl Bench {
    pub(crate) fn vectors(&self, photo: &Path) -> Result<()> {
        heading("128-bit vectors against AVX2, in points per CPU second on one thread");
        if !SETS.into_iter().all(Simd::is_available) {
            row("not measured", "this processor has no AVX2");
            return Ok(());
        }
        for (what, line, image) in [
            ("sample, 1 million points", "sample --size 1000x1000 --points 1000000", None),
            ("stipple, 200,000 points", "stipple --points 200000", Some(photo)),
        ] {
            // A machine's speed drifts, so the sets take turns, and each keeps its best.
            let mut rates = [0.0f64; SETS.len()];
            for _ in 0..ROUNDS {
                for (set, rate) in SETS.iter().zip(&mut rates) {
                    let line = format!("{line} --threads 1 --simd {set}");
                    *rate = rate.max(self.run(1, &line, image)?.rate());
                }
            }
            let [avx2, vector, portable] = rates;
            ratio(what, vector / avx2, 0.5);
            row("  the same without vectors of our own", format_args!("{:>7.2}×", portable / avx2));
        }
        Ok(())
    }
}
