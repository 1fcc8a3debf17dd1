//! The definition of the sampler, written for reading. Every site gathers from every neighbour.

use bluegibbs_model::units::{gumbel_noise, logistic_noise, threshold};
use bluegibbs_model::{MAX_CLASSES, Point};

use crate::random::Stream;
use crate::{Backend, Error, Problem, Resolution, Solution, Solver};

/// The backend that all others must equal: Algorithm 1 of the paper under a Jacobi cap, and the
/// sequential sweep in rank order under exact resolution.
#[derive(Clone, Copy, Debug)]
pub struct Reference {
    early_exit: bool,
}

impl Default for Reference {
    fn default() -> Self {
        Self { early_exit: true }
    }
}

impl Reference {
    /// Whether a layer stops iterating at its fixed point. That changes the work, not the result.
    #[must_use]
    pub fn with_early_exit(self, early_exit: bool) -> Self {
        Self { early_exit }
    }
}

impl Backend for Reference {
    fn name(&self) -> String {
        "reference".into()
    }

    fn solver(&self) -> Result<Box<dyn Solver>, Error> {
        Ok(Box::new(*self))
    }
}

impl Solver for Reference {
    fn solve(&mut self, problem: &Problem<'_>, solution: &mut Solution) -> Result<(), Error> {
        let (points, digests) = solution.reset(problem);
        let chain = problem.chain();
        let graph = Graph::new(problem);
        let sites = 0..graph.order.len();
        let mut record = |old: &[u8], new: &[u8], when| {
            for site in sites.clone().filter(|&site| old[site] != new[site]) {
                problem.record(digests, graph.place(site), when, new[site]);
            }
        };

        let coins = graph.draw(Stream::Start);
        let mut behind: Vec<u8> =
            sites.clone().map(|site| problem.fields().starting_state(site, coins[site])).collect();
        record(&vec![0; sites.end], &behind, (chain.depth(), 0));

        for layer in (0..chain.depth()).rev() {
            let thresholds = graph.thresholds(layer);
            let mut states = behind.clone();
            match chain.resolution() {
                Resolution::Exact => {
                    let mut sweep: Vec<usize> = sites.clone().collect();
                    sweep.sort_by_key(|&site| graph.order[site]);
                    for site in sweep {
                        states[site] = graph.update(site, &thresholds, &states, &behind);
                    }
                    record(&behind, &states, (layer, 0));
                }
                Resolution::Jacobi(iterations) => {
                    for iteration in 1..=iterations {
                        let old = states;
                        states = sites
                            .clone()
                            .map(|site| graph.update(site, &thresholds, &old, &behind))
                            .collect();
                        record(&old, &states, (layer, iteration));
                        if self.early_exit && states == old {
                            break;
                        }
                    }
                }
            }
            behind = states;
        }

        points.extend(sites.filter(|&site| behind[site] != 0).map(|site| {
            let (x, y) = graph.place(site);
            Point { x: x as u16, y: y as u16, class: behind[site] - 1 }
        }));
        Ok(())
    }
}

/// The neighbours and the sweep order of a window's sites.
struct Graph<'a> {
    problem: &'a Problem<'a>,
    offsets: Vec<(i64, i64)>,
    /// Rank, then world row, then world column.
    order: Vec<(u16, usize, usize)>,
}

impl<'a> Graph<'a> {
    fn new(problem: &'a Problem<'a>) -> Self {
        let mut graph =
            Self { problem, offsets: problem.chain().offsets().collect(), order: Vec::new() };
        let order = graph.draw(Stream::Rank).into_iter().enumerate().map(|(site, rank)| {
            let (x, y) = graph.place(site);
            (rank, problem.rows().order(y), problem.columns().order(x))
        });
        graph.order = order.collect();
        graph
    }

    fn place(&self, site: usize) -> (usize, usize) {
        (site % self.problem.columns().size(), site / self.problem.columns().size())
    }

    fn draw(&self, stream: Stream) -> Vec<u16> {
        let field = self.problem.chain().random(stream);
        let places = (0..self.problem.window().rect().area()).map(|site| self.place(site));
        places
            .map(|(x, y)| field.at(self.problem.columns().world(x), self.problem.rows().world(y)))
            .collect()
    }

    /// For each class and site, the field from inside the window below which the class beats
    /// the empty state. The bath is constant through a layer, so it is taken off here.
    fn thresholds(&self, layer: u32) -> Vec<Vec<i32>> {
        let (fields, rule) = (self.problem.fields(), self.problem.chain().rule());
        let first = self.draw(Stream::Coin { layer, slot: 0 });
        let bath = self.problem.bath(layer);
        let of_class = |class: usize| {
            let own = self.draw(Stream::Coin { layer, slot: class as u32 + 1 });
            let at = |site: usize| {
                let noise = if rule.classes() == 1 {
                    logistic_noise()[usize::from(first[site])].into()
                } else {
                    let gumbel = |coin: u16| i32::from(gumbel_noise()[usize::from(coin)]);
                    gumbel(own[site]) - gumbel(first[site])
                };
                let (x, y) = self.place(site);
                let exterior = bath.iter().map(|point| {
                    let level = point.level.min(fields.level(site));
                    let alike = usize::from(point.class) == class;
                    i32::from(rule.weight(point.x - x as i64, point.y - y as i64, level, alike))
                });
                threshold(fields.base(class), fields.offset(class, site), noise)
                    - exterior.sum::<i32>()
            };
            (0..first.len()).map(at).collect()
        };
        (0..rule.classes()).map(of_class).collect()
    }

    /// The state of `site`, reading earlier neighbours from `current` and later ones from `behind`.
    fn update(&self, site: usize, thresholds: &[Vec<i32>], current: &[u8], behind: &[u8]) -> u8 {
        let (columns, rows) = (self.problem.columns(), self.problem.rows());
        let (fields, rule) = (self.problem.fields(), self.problem.chain().rule());
        let (x, y) = self.place(site);
        let mut sums = [0; MAX_CLASSES];
        let sums = &mut sums[..rule.classes()];
        for &(dx, dy) in &self.offsets {
            let (Some(column), Some(row)) = (columns.step(x, dx), rows.step(y, dy)) else {
                continue;
            };
            let other = row * columns.size() + column;
            if current[other] | behind[other] == 0 || other == site {
                continue;
            }
            let state =
                if self.order[other] < self.order[site] { current[other] } else { behind[other] };
            if state != 0 {
                let level = fields.level(site).min(fields.level(other));
                for (class, sum) in sums.iter_mut().enumerate() {
                    *sum += i32::from(rule.weight(dx, dy, level, class + 1 == usize::from(state)));
                }
            }
        }
        // The empty state has margin 0 and wins ties, as does the lower of two classes.
        let margins = sums.iter().zip(thresholds).map(|(sum, thresholds)| sum - thresholds[site]);
        std::iter::once(0).chain(margins).zip(0..).min().map_or(0, |(_, state)| state)
    }
}
