//! A prepared run, and the streaming of its points.

use bluegibbs_calib::Table;
use bluegibbs_engine::{Engine, Finisher};
use bluegibbs_model::{Domain, make_room, require};
use bluegibbs_tile::{Job, Mark, Schedule, Sink, TileGrid};

use crate::engine::{Tiled, tiles};
use crate::frame::{Frame, check_sides};
use crate::{Error, Execution, Halo, Order, Point, Result, Settings, Stage, Summary, distance};

/// The most points of a run.
pub(crate) const MAX_POINTS: f64 = 1e12;

/// The most sites of a run.
const MAX_SITES: f64 = 1e14;

/// The most points that are collected in memory.
const MAX_COLLECTED: f64 = 2e8;

/// A trial keeps up to this many points, so that the run need not make them again.
pub(crate) const MAX_HELD: f64 = 1e5;

/// Points that wait in memory go on in batches of this many.
pub(crate) const BATCH: usize = 4096;

/// How often a run starts again before it gives up; each time doubles the halos.
const MAX_RESTARTS: u32 = 8;

/// A sample or a stipple that is calibrated, checked and ready to produce its points.
pub struct Run {
    pub(crate) engine: Engine,
    pub(crate) grid: TileGrid,
    pub(crate) frame: Frame,
    pub(crate) execution: Execution,
    pub(crate) settings: Settings,
    pub(crate) expected: f64,
    /// Whether it is an error for a least distance to cost any of those.
    pub(crate) is_exact: bool,
    /// What a [trial](Self::tried) gave, unless it was too much to keep.
    pub(crate) held: Option<(Vec<Point>, Summary)>,
    #[cfg(feature = "files")]
    pub(crate) drawing: Option<crate::files::Drawing>,
}

/// Takes a run's points.
pub(crate) trait Consumer: Send {
    fn take(&mut self, points: &[Point]) -> Result<()>;

    /// No later point lies above `y`.
    fn advance(&mut self, _y: f64) -> Result<()> {
        Ok(())
    }

    /// Forgets all points taken, and says whether that was possible.
    fn restart(&mut self) -> bool;
}

/// Keeps all points. It takes their room late, when the first tile may have freed as much.
struct Collected {
    points: Vec<Point>,
    expected: usize,
}

impl Collected {
    fn new(expected: f64) -> Self {
        Self { points: Vec::new(), expected: expected as usize }
    }
}

impl Consumer for Collected {
    fn take(&mut self, points: &[Point]) -> Result<()> {
        if self.points.is_empty() {
            make_room(&mut self.points, self.expected);
        }
        self.points.extend_from_slice(points);
        Ok(())
    }

    fn restart(&mut self) -> bool {
        self.points.clear();
        true
    }
}

/// Takes points only for them to be counted.
struct Unseen;

impl Consumer for Unseen {
    fn take(&mut self, _: &[Point]) -> Result<()> {
        Ok(())
    }

    fn restart(&mut self) -> bool {
        true
    }
}

struct Callback<F>(F);

impl<F: FnMut(&[Point]) -> Result<()> + Send> Consumer for Callback<F> {
    fn take(&mut self, points: &[Point]) -> Result<()> {
        self.0(points)
    }

    fn restart(&mut self) -> bool {
        false
    }
}

impl Run {
    pub(crate) fn new(
        engine: Engine,
        domain: Domain,
        frame: Frame,
        expected: f64,
        settings: Settings,
        execution: &Execution,
    ) -> Result<Self> {
        let sites = domain.rect().width() as f64 * domain.rect().height() as f64;
        require(
            sites <= MAX_SITES,
            "the number of lattice sites",
            format_args!("{sites:.1e}"),
            "at most 1e14",
        )?;
        check_sides(domain.rect().width(), domain.rect().height())?;
        if settings.min_distance.is_some() {
            distance::check_sites(domain.rect())?;
        }
        let (grid, threads) = tiles(&engine, domain, expected / sites, execution)?;
        let run = Self {
            engine,
            grid,
            frame,
            execution: execution.clone().threads(threads),
            settings,
            expected,
            is_exact: false,
            held: None,
            #[cfg(feature = "files")]
            drawing: None,
        };
        run.tiled().check()?;
        if execution.order == Order::Progressive {
            run.check_room_to_rank()?;
        }
        Ok(run)
    }

    /// The settings with nothing left to a preset.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The table that a varying density takes its activities from.
    pub fn table(&self) -> Option<&Table> {
        self.engine.recipe().varying().map(|varying| &varying.table)
    }

    /// All the points, in memory, and the summary.
    pub fn collect(&self) -> Result<(Vec<Point>, Summary)> {
        self.check_room_to_collect()?;
        let mut all = Collected::new(self.expected);
        bluegibbs_model::reuse_freed_memory((2 * size_of::<Point>()).saturating_mul(all.expected));
        let summary = self.feed(&mut all, Tiled::with_apron)?;
        Ok((all.points, summary))
    }

    /// Whether it is one tile of modest size, under no limit on memory.
    #[doc(hidden)]
    pub fn is_one_small_tile(&self) -> bool {
        let is_small = self.grid.domain().rect().area() <= 3_000_000;
        self.grid.count() == 1 && is_small && self.execution.memory.is_none()
    }

    /// Fails if the points are too many to be held in memory.
    #[doc(hidden)]
    pub fn check_room_to_collect(&self) -> Result<()> {
        let advice = "at most 2e8 to be held in memory (stream them instead)";
        Ok(require(self.expected <= MAX_COLLECTED, "the number of points", self.expected, advice)?)
    }

    /// Hands the points to `sink` in batches, in constant memory. They are proven once this
    /// returns `Ok`.
    pub fn stream<E>(
        &self,
        mut sink: impl FnMut(&[Point]) -> Result<(), E> + Send,
    ) -> Result<Summary>
    where
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
    {
        self.feed(
            &mut Callback(|points: &[Point]| {
                sink(points).map_err(|error| Error::Sink(error.into()))
            }),
            Tiled::with_apron,
        )
    }

    pub(crate) fn tiled(&self) -> Tiled<'_> {
        let mut tiled = Tiled::new(&self.engine, self.grid);
        tiled.halo = self.execution.halo;
        tiled.cautious = self.execution.order == Order::Tiles;
        tiled
    }

    /// Runs the job that `wrap` makes of this run's tiles, and hands on its points in order.
    pub(crate) fn feed<'a, J: Job<Error = Error>>(
        &'a self,
        consumer: &mut dyn Consumer,
        wrap: impl Fn(Tiled<'a>) -> J,
    ) -> Result<Summary> {
        if self.execution.order != Order::Progressive {
            return self.accounted(self.relay(consumer, wrap)?);
        }
        let mut all = Collected::new(1.01 * self.expected);
        let summary = self.accounted(self.relay(&mut all, wrap)?)?;
        self.hand_on_ranked(&all.points, consumer).map(|()| summary)
    }

    /// Runs it to see what it gives. In that summary, only what the last step dropped is given up.
    pub(crate) fn tried(mut self) -> Result<(Self, Summary)> {
        if self.expected > MAX_HELD {
            let summary = self.relay(&mut Unseen, Tiled::with_apron)?;
            return Ok((self, summary));
        }
        let mut all = Collected::new(self.expected);
        let summary = self.relay(&mut all, Tiled::with_apron)?;
        self.held = Some((all.points, summary.clone()));
        Ok((self, summary))
    }

    /// Adds how many points a least distance has cost a picture.
    fn accounted(&self, summary: Summary) -> Result<Summary> {
        let (points, wanted) = (summary.points, self.expected as u64);
        let is_picture = self.engine.recipe().picture().is_some();
        let given_up = match self.settings.min_distance {
            Some(distance) if self.is_exact && points < wanted => {
                return Err(Error::Invalid(format!(
                    "{} of {wanted} points do not fit a least distance of {distance}: ask for \
                     fewer, or meet the count in expectation",
                    wanted - points
                )));
            }
            Some(_) if is_picture && points > 0 => wanted.saturating_sub(points),
            _ => 0,
        };
        Ok(Summary { given_up, ..summary })
    }

    /// If a late receipt contradicts points that were handed on, it starts again with wider halos.
    fn relay<'a, J: Job<Error = Error>>(
        &'a self,
        consumer: &mut dyn Consumer,
        wrap: impl Fn(Tiled<'a>) -> J,
    ) -> Result<Summary> {
        if let Some((points, summary)) = &self.held {
            for batch in points.chunks(BATCH) {
                self.execution.go_on()?;
                consumer.take(batch)?;
            }
            return Ok(summary.clone());
        }
        let (threads, finish) = (self.execution.thread_count(), &self.engine.recipe().finish);
        let order = if finish.needs_rows() { Order::Rows } else { self.execution.order };
        let schedule = Schedule::default().with_threads(threads).with_order(order);
        let (mut tiled, mut restarts) = (self.tiled(), 0);
        loop {
            self.execution.report(Stage::Sampling, 0.0);
            let mut relay = Relay {
                run: self,
                consumer,
                finisher: finish.begin(),
                points: Vec::new(),
                counts: vec![0; self.engine.classes()],
                tiles: 0,
            };
            let outcome = schedule.run(&wrap(tiled), &mut relay);
            let contradicted =
                matches!(outcome, Err(Error::Tiling(bluegibbs_tile::Error::Contradicted)));
            if contradicted && restarts < MAX_RESTARTS && relay.consumer.restart() {
                let factor = if let Halo::Scaled(factor) = tiled.halo { factor } else { 1.0 };
                (tiled.halo, restarts) = (Halo::Scaled((2.0 * factor).max(0.5)), restarts + 1);
                continue;
            }
            let (sites, tile) = (
                self.engine.recipe().picture().unwrap_or(self.grid.domain().rect()),
                self.grid.tile_size(),
            );
            let (proof, points) = (outcome?, relay.counts.iter().sum());
            return Ok(Summary {
                proof,
                points,
                given_up: relay.finisher.given_up(),
                points_per_class: relay.counts,
                requested_points: self.expected,
                size: self.frame.area.size,
                lattice: [sites.width(), sites.height()],
                pitch: self.frame.pitch,
                tile: [tile.0, tile.1],
                backend: self.engine.backend(),
                threads,
                settings: self.settings.clone(),
            });
        }
    }
}

/// Turns marks into points for a consumer.
struct Relay<'a> {
    run: &'a Run,
    consumer: &'a mut dyn Consumer,
    finisher: Finisher<'a>,
    points: Vec<Point>,
    counts: Vec<u64>,
    tiles: u64,
}

impl Sink<Error> for Relay<'_> {
    fn marks(&mut self, marks: &[Mark]) -> Result<()> {
        self.run.execution.go_on()?;
        self.points.clear();
        let frame = &self.run.frame;
        frame.place_all(marks, &mut self.points);
        self.finisher.apply(&mut self.points)?;
        match &mut self.counts[..] {
            [only] => *only += self.points.len() as u64,
            counts => self.points.iter().for_each(|point| counts[point.class()] += 1),
        }
        self.consumer.take(&self.points)
    }

    fn rows_done(&mut self, row: i64) -> Result<()> {
        self.consumer.advance(self.run.frame.top_of(row))
    }

    fn tile_done(&mut self) {
        self.tiles += 1;
        self.run
            .execution
            .report(Stage::Sampling, self.tiles as f64 / self.run.grid.count() as f64);
    }
}
