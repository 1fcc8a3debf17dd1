//! A program written against the first release. It must compile and pass as it stands: never edit
//! it to follow a change.

use std::sync::Arc;

use bluegibbs::io::{Image, Output, Style, Tone};
use bluegibbs::{
    Amount, Backend, Boundary, Calibration, Chunk, Count, Error, Execution, Halo, Order, Plan,
    Plane, PlaneBuilder, Point, Proof, Quality, RelaxOptions, Run, Sample, Settings, Shard, Simd,
    Stage, Stipple, Summary, Table, Work,
};
use bluegibbs_backend_cpu::Cpu;
use bluegibbs_calib::{Calibrator, Estimate, Setting};
use bluegibbs_dag::{Problem, Reference, Resolution, Solution, Solver};
use bluegibbs_model::{
    Cached, Density, Domain, Extended, FULL_TONE, FieldScratch, Fields, Grid, Interaction,
    PYRAMID_PERIOD, Pyramid, Rect, Scales, Smoothing,
};
use bluegibbs_relax::{Balance, Cell, Moved, Relaxation, Relaxer, Workspace, apportion};
use bluegibbs_tile::{
    Catchment, Lattice, LatticeJob, LatticeWorker, Mark, Marks, Receipt, Schedule, Seams, Solved,
    Spread, Terrain, TileGrid,
};

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn shareable<T: Send + Sync>(value: T) -> T {
    value
}

fn settings() -> bluegibbs::Result<Settings> {
    let relax: RelaxOptions = "steps=8,width=0.9,radius=2.4,rate=0.8,momentum=0.7,roam=1,\
                               class_weight=0.5,wide_weight=0"
        .parse()?;
    let copied = relax;
    assert_eq!(relax, copied);
    let chain = Settings::new().seed(5).hardness(6.0).repulsion(20.0).depth(2).threshold(1e-6);
    Ok(chain.quality(Quality::Good).count(Count::Exact).relax(relax.detail(0.2)))
}

fn checksum(points: &[Point]) -> u32 {
    let words = |p: &Point| [p.x().to_bits(), p.y().to_bits(), p.id(), p.class() as u64];
    crc32fast::hash(&points.iter().flat_map(words).flat_map(u64::to_le_bytes).collect::<Vec<_>>())
}

#[test]
fn the_front_door() -> Outcome {
    let execution = (Execution::new().backend(Backend::Cpu).simd(Simd::Portable).threads(2))
        .tile(60)
        .halo(Halo::Scaled(1.5))
        .order(Order::Rows)
        .on_progress(|stage, done| assert!(stage != Stage::Reading || done <= 1.0));
    let even = settings()?.lattice_density(0.163).scale(1.82).activities([6.0]).coupling(1.0);
    let sample = Sample::new(30.0, 20.0, Amount::Points(600)).origin(-3.0, 4.0).classes(2);
    let sample = sample.boundary(Boundary::Periodic).settings(even.clone());
    let run: Run = shareable(sample.prepare(&execution)?);
    let (points, summary): (Vec<Point>, Summary) = run.collect()?;
    let (proof, explicit): (Proof, &Settings) = (summary.proof(), summary.settings());
    assert_eq!((summary.points_per_class(), proof.disagreements()), (&[300, 300][..], 0));
    assert!(explicit == run.settings() && run.table().is_none());
    let failed = run.stream(|_| Err(std::io::Error::other("full")));
    assert!(matches!(failed, Err(Error::Sink(_))));
    assert!(matches!(Sample::new(0.0, 1.0, Amount::Spacing(1.0)).points(), Err(Error::Invalid(_))));

    let folder = tempfile::tempdir()?;
    let plan = Plan::sample(folder.path().join("job"), &sample, &execution)?;
    let work: Work = plan.work(Shard::new(0, 1)?, &execution)?;
    let output = Output::create(folder.path().join("points.csv"), &Style::new())?;
    assert_eq!((work.solved(), plan.merge([output], &execution)?.points()), (plan.tiles(), 600));

    let varying = settings()?.lattice_density(0.163).largest_scale(32.0).smoothing(0.35);
    let ramp = Image::from_gray(32, 32, (0..1024).map(|pixel| pixel % 32 * 2000).collect())?;
    let stipple = Stipple::new().count(300).tone(Tone::new().gamma(1.2)).paper(false);
    let table: &Table = Table::built_in_at(2).ok_or("no table")?;
    let dots = stipple.settings(varying.clone().table(table.clone())).points(&ramp)?;

    let builder: PlaneBuilder = Plane::with_spacing(2.0).settings(even).chunk_size(40.0);
    let plane = shareable(builder.execution(Execution::new().threads(1)).build()?);
    let chunks: [Chunk; 2] = [plane.chunk(-1, 7)?, plane.chunk(0, 7)?];
    assert!(chunks[0].agrees_with(&chunks[1]) && plane.chunk_size() > 39.0);
    let hills = Plane::with_density(0.2..=1.0, |x, _| (x / 40.0).clamp(0.2, 1.0));
    let trees = hills.settings(varying.largest_scale(5.0)).build()?.points_in(0., 0., 50., 20.)?;

    let found = [&points[..], &dots, chunks[0].points(), &trees].map(checksum);
    assert_eq!(found, [386_662_786, 3_641_912_980, 2_959_345_190, 3_281_766_578]);

    let calibration = Calibration::new(Settings::new().largest_scale(3.0)).shares([1.0]);
    assert_eq!(calibration.density(0.1).precision(0.02).run(&execution)?.densest(), 0.1);
    Ok(())
}

/// A backend of the user's own, with only the methods that the first release asked for.
struct Borrowed;

impl bluegibbs_dag::Backend for Borrowed {
    fn name(&self) -> String {
        "borrowed".into()
    }

    fn solver(&self) -> Result<Box<dyn Solver>, bluegibbs_dag::Error> {
        Ok(Box::new(Self))
    }
}

impl Solver for Borrowed {
    fn solve(&mut self, task: &Problem, out: &mut Solution) -> Result<(), bluegibbs_dag::Error> {
        Reference::default().solve(task, out)
    }
}

#[test]
fn the_single_crates() -> Outcome {
    let setting = Setting::new(Interaction::default(), 2, Resolution::Exact).with_shares(&[1.0])?;
    let (cpu, chain) = (Cpu::new(), setting.chain(Scales::uniform(2.0)?)?.with_seed(3));
    let calibrator = Calibrator::new(&cpu, Setting::default()).with_precision(0.02, 100_000)?;
    let estimate: Estimate = calibrator.activity(2.0, 0.12)?;
    assert!(estimate.activities()[0] > 0.0 && Spread::of(&chain).safe() > 1.0);

    let rect = Rect::new(0, 0, 3 * PYRAMID_PERIOD, 64);
    let domain = Domain::new(rect, bluegibbs_model::Boundary::Vacuum)?;
    let (grid, window) = (TileGrid::new(domain, 48, 64)?, domain.whole()?);
    let lattice = Lattice::uniform(chain, Fields::uniform(&[6.0], &[0.12])?).with_overhang(0);
    let mut marks: Vec<Mark> = Vec::new();
    Schedule::default().run(&LatticeJob::new(&lattice, &Borrowed, grid), &mut marks)?;
    let (mut worker, mut receipt) = (LatticeWorker::new(&cpu)?, Receipt::default());
    let (tile, core) = (grid.tile(0), grid.core(grid.tile(0)));
    lattice.window(&grid, Seams::hashed(core, core), Halo::Auto, false, 0)?;
    lattice.solve_signed(&mut worker, (&window, None), (&grid, tile), core, &mut receipt)?;
    assert!(worker.marks(&window).eq(marks.iter().copied()));
    assert!(Solved::new(tile, Marks::new(core, marks.clone()), receipt).fits(&grid, tile, 1));

    let ramp = |_: usize, x: i64, _: i64| 20_000 + 400 * x as u16;
    let mut target = Cached::new(Arc::new(Extended::mirrored(ramp, rect)), 1);
    target.load(rect)?;
    let (target, per_tone): (&dyn Density, _) = (&target, 0.2 / f64::from(FULL_TONE));
    let (mut pyramid, smoothing) = (Pyramid::default(), Smoothing::new(1.0, per_tone, 0.01));
    pyramid.build(target, 0..1, &smoothing.cells(rect))?;
    let halved: &Grid = pyramid.level(1);
    let terrain = Terrain::new(target, domain, 1, per_tone);
    let catchment: Catchment = terrain.grow(core, [1.0, 2.0], 8, |_| 4.0)?;
    assert!(halved.enlarged(9, 9) > 20_000.0 && catchment.touches(core));
    let map = Table::built_in().field_map(1, 0.2)?;
    map.fill(target, &window, &mut FieldScratch::default(), &mut Fields::default())?;

    let place = |mark: &Mark| bluegibbs_model::Point { x: mark.x as _, y: mark.y as _, class: 0 };
    let mut points: Vec<_> = marks.iter().map(place).collect();
    let balance = Balance::adaptive(domain, target, 1, apportion(1480, &[1, 1])[0])?;
    let cells: Vec<Cell> = balance.cells(rect, Some(target))?;
    assert!(cells.iter().all(|cell| cell.rect().width() <= balance.longest_side()));
    balance.apply(&cells, rect, Some(target), &mut points)?;

    let schedule = (Relaxation::best().with_steps(9)?.with_width(0.9)?.with_radius(2.4)?)
        .with_rate(0.8)?
        .with_momentum(0.7)?
        .with_roam(1.0)?
        .with_detail(0.2)?
        .with_wide_weight(0.3)?;
    let relaxer = Relaxer::adaptive(schedule, domain, 1, per_tone, [0.02, 0.2])?;
    let (relaxer, mut workspace) = (relaxer.with_simd(Simd::best())?, Workspace::default());
    assert!(relaxer.reaches()[1] as f64 > relaxer.reach_in_spacings() * relaxer.widening());
    let moved: Vec<Moved> =
        relaxer.relax(&window, &points, Some(target), &mut workspace)?.collect();
    let history = moved.iter().fold(0, |sum: u64, moved| sum.wrapping_add(moved.history));
    assert_eq!(
        (moved.len(), relaxer.settings().steps(), history),
        (740, 9, 13_227_681_851_119_374_574)
    );
    Ok(())
}
