//! Launches the PTX from `rustacuda` instead of `cust`, using only the ABI that
//! `bluegibbs-kernels-ptx` documents, and compares the points with the reference solver's.
//!
//! `cargo run -p bluegibbs-cuda-tests --features cuda --example rustacuda`
#![allow(unsafe_code)]

use std::error::Error;
use std::ffi::CString;

use bluegibbs_dag::random::Stream as Random;
use bluegibbs_dag::{Backend, Chain, Problem, Reference, Resolution, Solution};
use bluegibbs_kernels_ptx::{self as abi, BLOCK, DeviceAddress, Kernel, PTX, ScratchBytes, Step};
use bluegibbs_model::units::logistic_noise;
use bluegibbs_model::{Boundary, Domain, Fields, Interaction, Point, Rect, Rule, Scales};
use rustacuda::launch;
use rustacuda::memory::DeviceCopy;
use rustacuda::prelude::*;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The side of the torus.
const SIDE: u32 = 96;
const ITERATIONS: u32 = 20;

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Parameter<T>(T);

// SAFETY: it holds only integers.
unsafe impl DeviceCopy for Parameter<abi::Window> {}
// SAFETY: it holds only integers.
unsafe impl DeviceCopy for Parameter<Step> {}

/// Owns the arrays that the host does not read back.
#[derive(Default)]
struct Memory(Vec<Box<dyn std::any::Any>>);

impl Memory {
    fn upload<T: DeviceCopy + 'static>(&mut self, values: &[T]) -> Result<DeviceAddress> {
        let buffer = DeviceBuffer::from_slice(values)?;
        let address = buffer.as_ptr() as DeviceAddress;
        self.0.push(Box::new(buffer));
        Ok(address)
    }

    fn rule(&mut self, rule: &Rule) -> Result<abi::Rule> {
        let quadrant = Rect::new(0, 0, rule.reach() + 1, rule.reach() + 1).sites();
        let runs: Vec<u32> = quadrant.map(|(dx, dy)| rule.run(dx, dy) as u32).collect();
        Ok(abi::Rule {
            reaches: self.upload(&[rule.reach() as u32])?,
            runs: self.upload(&runs)?,
            alike: self.upload(rule.weights(true))?,
            unlike: 0,
            noise: self.upload(logistic_noise())?,
            reach: rule.reach() as u32,
            classes: 1,
        })
    }

    fn scratch(&mut self) -> Result<abi::Scratch> {
        let bytes = ScratchBytes::new(SIDE, SIDE, 1);
        let mut array = |len| self.upload(&vec![0u8; len]);
        Ok(abi::Scratch {
            cells: array(bytes.cells)?,
            thresholds: array(bytes.thresholds)?,
            states: array(bytes.states)?,
            occupancy: array(bytes.occupancy)?,
            due: array(bytes.due)?,
            block_reaches: array(bytes.block_reaches)?,
        })
    }
}

fn run_kernels(chain: &Chain, window: abi::Window) -> Result<()> {
    let module = Module::load_from_string(&CString::new(PTX)?)?;
    // A default stream waits for the uploads.
    let stream = Stream::new(StreamFlags::DEFAULT, None)?;
    let run = |kernel: Kernel, step: Step| -> Result<()> {
        let function = module.get_function(&CString::new(kernel.name())?)?;
        let (grid, window, step) = (kernel.grid(SIDE, SIDE), Parameter(window), Parameter(step));
        // SAFETY: every kernel takes these two parameters, whose arrays have the ABI's sizes.
        Ok(unsafe { launch!(function<<<grid, BLOCK, 0, stream>>>(window, step)) }?)
    };

    run(Kernel::Start, Step { layer: chain.depth(), ..Step::default() })?;
    for layer in (0..chain.depth()).rev() {
        let coin_key = chain.random(Random::Coin { layer, slot: 0 }).key();
        let step = Step { layer, coin_key, ..Step::default() };
        run(Kernel::BeginLayer, step)?;
        for iteration in 1..=ITERATIONS {
            run(Kernel::IterateBinary, Step { iteration, ..step })?;
        }
        run(Kernel::EndLayer, Step { iteration: ITERATIONS, ..step })?;
    }
    run(Kernel::Collect, Step::default())?;
    Ok(stream.synchronize()?)
}

fn sample(chain: &Chain, fields: &Fields) -> Result<Vec<Point>> {
    let (mut rows, mut packed) = (vec![[0u32; 2]; SIDE as usize], vec![0u32; SIDE.pow(2) as usize]);
    let device_rows = DeviceBuffer::from_slice(&rows)?;
    let device_points = DeviceBuffer::from_slice(&packed)?;
    let mut memory = Memory::default();
    let axis = abi::Axis { size: SIDE, seam: SIDE, wraps: 1, ..abi::Axis::default() };
    let window = abi::Window {
        columns: axis,
        rows: axis,
        rule: memory.rule(chain.rule())?,
        fields: abi::Fields {
            starting_coins: memory.upload(&[fields.starting_coins(0, 1 << 16)])?,
            bases: [fields.base(0); abi::MAX_CLASSES],
            ..abi::Fields::default()
        },
        scratch: memory.scratch()?,
        output: abi::Output {
            last_change: memory.upload(&[0u32])?,
            point_count: memory.upload(&[0u32])?,
            rows: device_rows.as_ptr() as DeviceAddress,
            points: device_points.as_ptr() as DeviceAddress,
        },
        rank_key: chain.random(Random::Rank).key(),
        start_key: chain.random(Random::Start).key(),
        ..abi::Window::default()
    };
    run_kernels(chain, window)?;

    device_rows.copy_to(&mut rows)?;
    device_points.copy_to(&mut packed)?;
    let row = |([start, len], y): ([u32; 2], u16)| {
        let words = packed[start as usize..][..len as usize].iter();
        words.map(move |&word| Point { y, x: word as u16, class: 0 })
    };
    Ok(rows.into_iter().zip(0..).flat_map(row).collect())
}

fn main() -> Result<()> {
    let rule = Rule::new(Interaction::default(), Scales::uniform(6.0)?)?;
    let chain = Chain::new(rule).with_seed(7).with_resolution(Resolution::Jacobi(ITERATIONS))?;
    let fields = Fields::uniform(&[5.9], &[0.015])?;

    let _context = rustacuda::quick_init()?;
    let points = sample(&chain, &fields)?;

    let torus = Domain::new(Rect::new(0, 0, SIDE as usize, SIDE as usize), Boundary::Periodic)?;
    let mut expected = Solution::default();
    let problem = Problem::new(&chain, torus.whole()?, &fields)?;
    Reference::default().solver()?.solve(&problem, &mut expected)?;
    assert_eq!(points, expected.points());
    println!("rustacuda: {} points, the same as the reference's", points.len());
    Ok(())
}
