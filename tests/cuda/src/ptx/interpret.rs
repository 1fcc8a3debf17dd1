//! Runs decoded PTX, checking the range and the alignment of every memory access.

use super::{Instruction, Kernel, Kind, Operation, Space};
use crate::memory::{Memory, noise};
use crate::schedule::{Dim, Stop, Thread, Threads};

/// A thread that runs this many instructions without stopping is taken to hang.
const WATCHDOG: usize = 20_000_000;

/// One launch.
pub(crate) struct Interpreter<'a> {
    kernel: &'a Kernel,
    grid: Dim,
    spaces: Spaces<'a>,
    threads: Vec<Registers>,
}

/// The memory that threads share.
struct Spaces<'a> {
    global: &'a mut Memory,
    shared: Vec<u8>,
    parameters: Vec<u8>,
}

#[derive(Clone)]
struct Registers {
    next: usize,
    values: Vec<u64>,
    local: Vec<u8>,
    /// Where the result of the vote that the thread waits for goes.
    awaited: Option<usize>,
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(
        kernel: &'a Kernel,
        parameters: &[Vec<u8>],
        (grid, block): (Dim, Dim),
        global: &'a mut Memory,
    ) -> Self {
        let (values, local) = (kernel.values.clone(), noise(kernel.local_bytes));
        let threads = vec![Registers { next: 0, values, local, awaited: None }; block.count()];
        let (shared, parameters) = (noise(kernel.shared_bytes), parameters.concat());
        Self { kernel, grid, spaces: Spaces { global, shared, parameters }, threads }
    }
}

impl Threads for Interpreter<'_> {
    fn resume(&mut self, thread: Thread, ballot: u32) -> Result<Stop, String> {
        let registers = &mut self.threads[thread.number];
        let special = [thread.place, thread.block, self.grid].into_iter();
        for (value, part) in registers.values.iter_mut().zip(special.flat_map(|dim| [dim.x, dim.y]))
        {
            *value = part.into();
        }
        if let Some(destination) = registers.awaited.take() {
            registers.values[destination] = ballot.into();
        }
        for _ in 0..WATCHDOG {
            let instruction = self.kernel.code.get(registers.next).ok_or("it runs off its end")?;
            registers.next += 1;
            match registers.execute(instruction, &mut self.spaces) {
                Ok(None) => {}
                Ok(Some(stop)) => return Ok(stop),
                Err(fault) => return Err(format!("{fault} in `{}`", instruction.text)),
            }
        }
        Err("a thread hangs".into())
    }
}

impl Registers {
    fn execute(
        &mut self,
        instruction: &Instruction,
        spaces: &mut Spaces<'_>,
    ) -> Result<Option<Stop>, &'static str> {
        let &Instruction { operation, kind, guard, ref operands, .. } = instruction;
        if guard.is_some_and(|(predicate, wanted)| (self.values[predicate] & 1 == 1) != wanted) {
            return Ok(None);
        }
        let value = |position: usize| self.values[operands[position]];
        let address = |position: usize| value(position).wrapping_add(value(position + 1));
        match operation {
            Operation::Compute(function) => {
                self.values[operands[0]] = function(kind, [value(1), value(2), value(3), value(4)]);
            }
            Operation::Convert(from) => self.values[operands[0]] = kind.wrap(from.wrap(value(1))),
            Operation::Load(space, count) => {
                let (address, len) = (address(count), count * kind.bytes());
                let bytes = spaces.bytes(space, &mut self.local, address, len)?;
                for (&destination, element) in operands.iter().zip(bytes.chunks(kind.bytes())) {
                    self.values[destination] = read(kind, element);
                }
            }
            Operation::Store(space) => {
                write(spaces.bytes(space, &mut self.local, address(0), kind.bytes())?, value(2));
            }
            Operation::Atomic(space, update) => {
                let bytes = spaces.bytes(space, &mut self.local, address(1), kind.bytes())?;
                let old = read(kind, bytes);
                write(bytes, update(kind, [old, value(3), 0, 0]));
                self.values[operands[0]] = old;
            }
            Operation::Branch => self.next = value(0) as usize,
            Operation::Barrier => return Ok(Some(Stop::AtBarrier)),
            Operation::Ballot if value(2) as u32 != u32::MAX => return Err("a partial warp votes"),
            Operation::Ballot => {
                self.awaited = Some(operands[0]);
                return Ok(Some(Stop::Voted(value(1) & 1 == 1)));
            }
            Operation::Return => {
                self.next = 0;
                return Ok(Some(Stop::Exited));
            }
        }
        Ok(None)
    }
}

impl Spaces<'_> {
    fn bytes<'s>(
        &'s mut self,
        space: Space,
        local: &'s mut [u8],
        address: u64,
        len: usize,
    ) -> Result<&'s mut [u8], &'static str> {
        if !address.is_multiple_of(len as u64) {
            return Err("a misaligned address");
        }
        let within = |bytes: &'s mut [u8]| bytes.get_mut(address as usize..)?.get_mut(..len);
        let bytes = match space {
            Space::Global => self.global.bytes(address, len),
            Space::Shared => within(&mut self.shared),
            Space::Local => within(local),
            Space::Parameter => within(&mut self.parameters),
        };
        bytes.ok_or("an address out of range")
    }
}

fn read(kind: Kind, bytes: &[u8]) -> u64 {
    kind.wrap(bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}

fn write(bytes: &mut [u8], value: u64) {
    bytes.copy_from_slice(&value.to_le_bytes()[..bytes.len()]);
}
