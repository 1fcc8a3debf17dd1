//! A problem's rule, fields and random keys, put on the device in the kernels' terms.

use bluegibbs_dag::random::Stream;
use bluegibbs_dag::{Chain, Problem};
use bluegibbs_kernels_ptx as abi;
use bluegibbs_model::units::{gumbel_noise, logistic_noise};
use bluegibbs_model::{Axis, Fields, MAX_CLASSES, Rect, Rule};

use super::queue::{Abi, Array, Queue};
use crate::Error;

const _: () = assert!(MAX_CLASSES <= abi::MAX_CLASSES);

pub(super) fn axis(axis: &Axis) -> abi::Axis {
    abi::Axis {
        first: axis.world(0),
        after_seam: axis.world(axis.index_in_order(0)),
        size: axis.size() as u32,
        seam: axis.seam() as u32,
        wraps: axis.wraps().into(),
        padding: 0,
    }
}

/// The tables of the rule that was used last.
#[derive(Default)]
pub(super) struct RuleTables {
    /// Holding the chain keeps its rule alive, so no other rule can have that address.
    loaded: Option<(Chain, abi::Rule)>,
    reaches: Array<u32>,
    runs: Array<u32>,
    alike: Array<i16>,
    unlike: Array<i16>,
    noise: Array<i16>,
}

impl RuleTables {
    pub(super) fn load(&mut self, queue: &Queue, chain: &Chain) -> Result<abi::Rule, Error> {
        let tables = match self.loaded.take() {
            Some((last, tables)) if std::ptr::eq(last.rule(), chain.rule()) => tables,
            _ => self.upload(queue, chain.rule())?,
        };
        self.loaded = Some((chain.clone(), tables));
        Ok(tables)
    }

    fn upload(&mut self, queue: &Queue, rule: &Rule) -> Result<abi::Rule, Error> {
        let levels = 0..rule.scales().levels();
        let reaches: Vec<u32> = levels.map(|level| rule.reach_at(level as u8) as u32).collect();
        let quadrant = Rect::new(0, 0, rule.reach() + 1, rule.reach() + 1);
        let runs: Vec<u32> = quadrant.sites().map(|(dx, dy)| rule.run(dx, dy) as u32).collect();
        let (noise, unlike) = match rule.classes() {
            1 => (logistic_noise(), &[][..]),
            _ => (gumbel_noise(), rule.weights(false)),
        };
        Ok(abi::Rule {
            reaches: self.reaches.upload(queue, &reaches)?,
            runs: self.runs.upload(queue, &runs)?,
            alike: self.alike.upload(queue, rule.weights(true))?,
            unlike: self.unlike.upload(queue, unlike)?,
            noise: self.noise.upload(queue, noise)?,
            reach: rule.reach() as u32,
            classes: rule.classes() as u32,
        })
    }
}

/// The fields of a window.
#[derive(Default)]
pub(super) struct FieldPlanes {
    levels: Array<u8>,
    offsets: Array<i16>,
    starting_coins: Array<u32>,
    staged_offsets: Vec<i16>,
    staged_coins: Vec<u32>,
}

impl FieldPlanes {
    pub(super) fn load(&mut self, queue: &Queue, fields: &Fields) -> Result<abi::Fields, Error> {
        let mut bases = [0; abi::MAX_CLASSES];
        self.staged_offsets.clear();
        self.staged_coins.clear();
        for (class, base) in bases[..fields.classes()].iter_mut().enumerate() {
            *base = fields.base(class);
            self.staged_offsets.extend_from_slice(fields.offsets(class));
            let coins = |tone: u32| fields.starting_coins(class, tone);
            if fields.is_uniform() {
                self.staged_coins.push(coins(1 << 16));
            } else {
                self.staged_coins
                    .extend(fields.tones(class).iter().map(|&tone| coins(tone.into())));
            }
        }
        Ok(abi::Fields {
            levels: self.levels.upload(queue, fields.levels())?,
            offsets: self.offsets.upload(queue, &self.staged_offsets)?,
            starting_coins: self.starting_coins.upload(queue, &self.staged_coins)?,
            bases,
        })
    }
}

/// The step that begins a layer: its keys, and its thermal bath, which goes into `bath`.
pub(super) fn first_step(
    queue: &Queue,
    problem: &Problem<'_>,
    layer: u32,
    bath: &mut Array<Abi<abi::BathPoint>>,
) -> Result<abi::Step, Error> {
    let convert = |point: bluegibbs_dag::BathPoint| {
        let (class, level) = (point.class.into(), point.level.into());
        Abi(abi::BathPoint { y: point.y as i32, x: point.x as i32, class, level })
    };
    let mut points: Vec<_> = problem.bath(layer).into_iter().map(convert).collect();
    points.sort_unstable_by_key(|point| point.0);
    let key = |slot| problem.chain().random(Stream::Coin { layer, slot }).key();
    Ok(abi::Step {
        bath: bath.upload(queue, &points)?,
        bath_count: points.len() as u32,
        layer,
        coin_key: key(0),
        class_keys: std::array::from_fn(|class| key(class as u32 + 1)),
        ..abi::Step::default()
    })
}
