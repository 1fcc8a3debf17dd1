//! The library in this process, on one core.

use anyhow::{Result, ensure};
use bluegibbs::{Execution, Halo, Plane, Quality, Table};
use bluegibbs_backend_cpu::Cpu;
use bluegibbs_dag::{Backend, Chain, Problem, Reference, Solution};
use bluegibbs_model::{Boundary, Domain, FieldScratch, Fields, Interaction, Rect, Rule, Scales};

use crate::measure::{cpu_seconds, heading, ratio, row};
use crate::{dense, pictures};

const SIDE: usize = 256;

pub(crate) fn report() -> Result<()> {
    uniform()?;
    adaptive_window()?;
    chunks()
}

fn time(backend: &dyn Backend, problem: &Problem<'_>, runs: usize) -> Result<(f64, Solution)> {
    let (mut solver, mut solution) = (backend.solver()?, Solution::default());
    Ok((cpu_seconds(runs, || Ok(solver.solve(problem, &mut solution)?))?, solution))
}

fn uniform() -> Result<()> {
    heading("The solver: 256×256 torus, ρ=0.015, σ=6, p=6, β=20, D=5");
    let chain = Chain::new(Rule::new(Interaction::default(), Scales::uniform(6.0)?)?);
    let fields = Fields::uniform(&[Table::built_in().activity(0, 0.015)], &[0.015])?;
    let problem = Problem::new(
        &chain,
        Domain::new(Rect::new(0, 0, SIDE, SIDE), Boundary::Periodic)?.whole()?,
        &fields,
    )?;
    let (tuned, solution) = time(&Cpu::new(), &problem, 500)?;
    ensure!(
        dense::solve(&chain, &fields, SIDE) == solution.points(),
        "the dense solver gives other points"
    );
    let dense = cpu_seconds(3, || Ok(dense::solve(&chain, &fields, SIDE)))?;
    let floor = cpu_seconds(500, || {
        Cpu::new().draw_random_fields(&problem);
        Ok(())
    })?;

    let per_site = |seconds: f64| format!("{:.1} ns a site", seconds * 1e9 / (SIDE * SIDE) as f64);
    row(&Cpu::new().name(), per_site(tuned));
    row(
        "its random fields alone",
        format_args!("{}; the solver takes {:.1}× that", per_site(floor), tuned / floor),
    );
    row("dense Algorithm 1, auto-vectorised, early exit", per_site(dense));
    row(
        "reference backend, sequential sweep",
        per_site(time(&Reference::default(), &problem, 1)?.0),
    );
    ratio("against dense Algorithm 1", dense / tuned, 100.0);
    Ok(())
}

fn adaptive_window() -> Result<()> {
    heading("One adaptive 1280×1280 window, raw pixels (the paper: 975 ms on a laptop GPU)");
    let map = Table::built_in().field_map(1, 0.03)?;
    let chain = Chain::new(Rule::new(Interaction::default(), map.scales())?);
    let window = Domain::new(Rect::new(0, 0, 1280, 1280), Boundary::Vacuum)?.whole()?;
    let tones: Vec<u16> = window
        .rect()
        .sites()
        .map(|(x, y)| 257 * u16::from(255 - pictures::grey(x as u32, y as u32, 1000.0)))
        .collect();
    let density = |_, x, y| tones[window.rect().index(x, y)];
    let (mut scratch, mut fields) = (FieldScratch::default(), Fields::default());
    let filling = cpu_seconds(3, || Ok(map.fill(&density, &window, &mut scratch, &mut fields)?))?;
    let (solving, solution) = time(&Cpu::new(), &Problem::new(&chain, window, &fields)?, 3)?;
    row(
        "fields and solve, one core",
        format_args!("{:.0} ms for {} points", 1e3 * (filling + solving), solution.points().len()),
    );
    Ok(())
}

fn chunks() -> Result<()> {
    heading("One chunk of about 1,000 points of the endless plane");
    for quality in [Quality::Gibbs, Quality::Good] {
        let latency = |halo| {
            let plane = Plane::with_spacing(1.0)
                .quality(quality)
                .chunk_size(32.0)
                .execution(Execution::new().halo(halo))
                .build()?;
            cpu_seconds(50, || Ok(plane.chunk(1 << 30, -5)?))
        };
        let (whole, core) = (latency(Halo::Auto)?, latency(Halo::Fixed(0))?);
        row(
            &format!("{quality:?}"),
            format_args!(
                "{:.1} ms, of which {:.0}% is halo",
                1e3 * whole,
                100.0 * (1.0 - core / whole)
            ),
        );
    }
    Ok(())
}
