//! What each command does.

pub(crate) mod dither;
pub(crate) mod mask;
pub(crate) mod scatter;

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use bluegibbs::io::{AtomicFile, Output, Style};
use bluegibbs::{Calibration, Count, Execution, Plan, Settings, Summary};
use clap::{Args, CommandFactory};
use serde_json::json;

use crate::allocator::suit;
use crate::args::{
    CalibrateArgs, Command, Direct, JobArgs, MergeArgs, Optionally, OutputArgs, PlanCommand,
    Planned, ReportArgs, WorkArgs,
};
use crate::report::{Reporter, counted, print};

pub(crate) fn run(command: Command) -> Result<()> {
    match command {
        Command::Stipple { input, args: Direct { options, output, report } } => {
            let inputs: Vec<&Path> =
                [&*input.image].into_iter().chain(options.subject.table()).collect();
            write(&output, &options.style()?, &inputs, report, |outputs, reporter| {
                let execution = reporter.watch_image(options.execution());
                suit(options.prepare(&input.open()?, &execution)?).write(outputs)
            })
        }
        Command::Sample(Direct { options, output, report }) => {
            let table = options.subject.table();
            write(&output, &options.style()?, table.as_slice(), report, |outputs, reporter| {
                suit(options.prepare(&reporter.watch(options.execution()))?).write(outputs)
            })
        }
        Command::Merge(MergeArgs { job, output, look, machine, report }) => {
            let (plan, own) = (open(&job)?, job.job.join("plan.json"));
            let inputs: Vec<&Path> = plan.image().into_iter().chain([&*own]).collect();
            write(&output, &look.style()?, &inputs, report, |outputs, reporter| {
                plan.merge(outputs, &reporter.watch(machine.execution().order(look.order())))
            })
        }
        Command::Plan(PlanCommand::Stipple { input, args }) => plan(&args, |execution| {
            args.pen.style().validate()?;
            let stipple = args.subject.stipple(&input.open()?, &args.pen, Count::Expected)?;
            Plan::stipple(&args.dir, &stipple, &input.image, execution)
        }),
        Command::Plan(PlanCommand::Sample(args)) => plan(&args, |execution| {
            Plan::sample(&args.dir, &args.subject.sample(&args.pen, Count::Expected)?, execution)
        }),
        Command::Dither(args) => dither::run(&args),
        Command::Mask(args) => mask::run(&args),
        Command::Scatter(args) => scatter::scatter(&args),
        Command::Thin(args) => scatter::thin(&args),
        Command::Box(args) => scatter::fill_box(&args),
        Command::Gaps(args) => scatter::fill_gaps(&args),
        Command::Scores(args) => scatter::score(&args),
        Command::Work(args) => work(&args),
        Command::Calibrate(args) => calibrate(&args),
        Command::Analyze(args) => crate::analyze::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "bluegibbs", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

fn write(
    output: &OutputArgs,
    style: &Style,
    inputs: &[&Path],
    report: ReportArgs,
    produce: impl FnOnce(Vec<Output>, &Reporter) -> bluegibbs::Result<Summary>,
) -> Result<()> {
    let reporter = Reporter::new(report);
    match produce(output.create(style, inputs, report.json)?, &reporter) {
        // The reader has all that it wants, and no file was promised.
        Err(bluegibbs::Error::Io(error)) if error.is_broken_pipe() && output.paths().len() == 1 => {
            Ok(())
        }
        outcome => reporter.summarise(&outcome?, output.paths()),
    }
}

fn plan<Subject: Args>(
    args: &Planned<Subject>,
    make: impl FnOnce(&Execution) -> bluegibbs::Result<Plan>,
) -> Result<()> {
    let reporter = Reporter::new(args.report);
    let plan = make(&reporter.watch(args.cut.apply(args.machine.execution())))?;
    let line =
        format!("{}: planned {}", args.dir.display(), counted(plan.tiles(), "tile", "tiles"));
    reporter.finish(&line, json!({ "dir": args.dir.display().to_string(), "tiles": plan.tiles() }))
}

fn open(args: &JobArgs) -> Result<Plan> {
    Ok(Plan::open(&args.job)?.with(args.image.clone(), Plan::with_image))
}

fn work(args: &WorkArgs) -> Result<()> {
    let reporter = Reporter::new(args.report);
    let shard =
        args.shard.map_or_else(|| crate::cluster::shard(|name| std::env::var(name).ok()), Ok)?;
    let work = open(&args.job)?.work(shard, &reporter.watch(args.machine.execution()))?;
    let line = format!(
        "shard {shard}: solved {}, skipped {}",
        counted(work.solved(), "tile", "tiles"),
        work.skipped()
    );
    reporter.finish(
        &line,
        json!({ "shard": shard.to_string(), "solved": work.solved(), "skipped": work.skipped() }),
    )
}

fn calibrate(args: &CalibrateArgs) -> Result<()> {
    let (reporter, file) = (Reporter::new(args.report), AtomicFile::create(&args.output)?);
    let table =
        Calibration::new(args.chain.settings().with(args.classes.gamma, Settings::coupling))
            .shares(args.classes.shares()?)
            .with(args.density, Calibration::density)
            .precision(args.precision)
            .run(&reporter.watch(args.machine.execution()))?;
    save(file, &args.output, &table.to_bytes())?;

    let knot = |(density, error)| json!({ "density": density, "sigma": table.law().scale(density), "alpha": table.activity(0, density), "standard_error": error });
    let knots: Vec<_> = table.knots().map(knot).collect();
    let worst = table.knots().map(|(_, error)| error).fold(0.0, f64::max);
    let line = format!(
        "{}: α at {} densities up to {}, standard error at most {worst:.2},",
        args.output.display(),
        knots.len(),
        table.densest()
    );
    reporter.finish(&line, json!({ "knots": knots }))
}

fn save(mut file: AtomicFile, path: &Path, bytes: &[u8]) -> Result<()> {
    file.write_all(bytes).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(file.commit()?)
}
