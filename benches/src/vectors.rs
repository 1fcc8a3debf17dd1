//! The 128-bit path, which ARM and WebAssembly get, against AVX2 on the same processor.

use std::path::Path;

use anyhow::Result;
use bluegibbs::Simd;

use crate::commands::Bench;
use crate::measure::{heading, in_turns, ratio, row};

const SETS: [Simd; 3] = [Simd::Avx2, Simd::Vector128, Simd::Portable];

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
            let rate = |set| self.run(1, &format!("{line} --threads 1 --simd {set}"), image);
            let [vector, portable] = in_turns(|_| {
                let [avx2, vector, portable] = SETS.map(rate);
                let avx2 = avx2?.rate();
                Ok([vector?.rate() / avx2, portable?.rate() / avx2])
            })?;
            ratio(what, vector, 0.5);
            row("  the same without vectors of our own", format_args!("{portable:>7.2}×"));
        }
        Ok(())
    }
}
