//! What each command does.

pub(crate) mod mask;
pub(crate) mod read_mask;

use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use bluegibbs::io::{AtomicFile, Output};
use bluegibbs::{Calibration, Count, Execution, Plan, Settings, Summary};
use clap::{Args, CommandFactory};
use serde_json::json;

use crate::args::{
    CalibrateArgs, Command, Direct, JobArgs, MachineArgs, Optionally, OutputArgs, PlanCommand,
    Planned, WorkArgs,
};
use crate::report::{Reporter, counted, print};

pub(crate) fn run(command: Command) -> Result<()> {
    match command {
        Command::Stipple(Direct { subject, output, cut, machine }) => write(
            &output,
            &subject.inputs(),
            &machine,
            Reporter::watch_image,
            |outputs, execution| {
                let image = subject.open()?;
                let stipple = subject.stipple(
                    &image,
                    &output.pen.style(),
                    output.pen.dot_radius,
                    Count::Exact,
                )?;
                stipple.prepare(&image, &cut.apply(execution))?.write(outputs)
            },
        ),
        Command::Sample(Direct { subject, output, cut, machine }) => {
            write(&output, &subject.inputs(), &machine, Reporter::watch, |outputs, execution| {
                subject
                    .sample(&output.pen.style(), Count::Exact)?
                    .prepare(&cut.apply(execution))?
                    .write(outputs)
            })
        }
        Command::Merge(args) => {
            let (plan, own) = (open(&args.job)?, args.job.job.join("plan.json"));
            let inputs: Vec<&Path> = plan.image().into_iter().chain([&*own]).collect();
            write(&args.output, &inputs, &args.machine, Reporter::watch, |outputs, execution| {
                plan.merge(outputs, &execution)
            })
        }
        Command::Plan(PlanCommand::Stipple(args)) => plan(&args, |execution| {
            let style = args.pen.style();
            style.validate()?;
            let stipple = args.subject.stipple(
                &args.subject.open()?,
                &style,
                args.pen.dot_radius,
                Count::Expected,
            )?;
            Plan::stipple(&args.dir, &stipple, &args.subject.image, execution)
        }),
        Command::Plan(PlanCommand::Sample(args)) => plan(&args, |execution| {
            Plan::sample(
                &args.dir,
                &args.subject.sample(&args.pen.style(), Count::Expected)?,
                execution,
            )
        }),
        Command::Mask(args) => mask::run(&args),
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
    inputs: &[&Path],
    machine: &MachineArgs,
    watch: fn(&Reporter, Execution) -> Execution,
    produce: impl FnOnce(Vec<Output>, Execution) -> bluegibbs::Result<Summary>,
) -> Result<()> {
    let reporter = Reporter::new(machine.report);
    let outputs = output.create(inputs, machine.report.json)?;
    match produce(outputs, watch(&reporter, machine.execution().order(output.order()))) {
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
    let reporter = Reporter::new(args.machine.report);
    let plan = make(&reporter.watch(args.cut.apply(args.machine.execution())))?;
    let line =
        format!("{}: planned {}", args.dir.display(), counted(plan.tiles(), "tile", "tiles"));
    reporter.finish(&line, json!({ "dir": args.dir.display().to_string(), "tiles": plan.tiles() }))
}

fn open(args: &JobArgs) -> Result<Plan> {
    Ok(Plan::open(&args.job)?.with(args.image.clone(), Plan::with_image))
}

fn work(args: &WorkArgs) -> Result<()> {
    let reporter = Reporter::new(args.machine.report);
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
    let (reporter, file) = (Reporter::new(args.machine.report), AtomicFile::create(&args.output)?);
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

pub(crate) fn save(mut file: AtomicFile, path: &Path, bytes: &[u8]) -> Result<()> {
    file.write_all(bytes).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(file.commit()?)
}
