//! An interpreter for the integer part of PTX that the kernels use. It refuses all else by name.

mod arithmetic;
mod interpret;
mod parse;

pub(crate) use interpret::Interpreter;
pub(crate) use parse::parse;

/// A decoded entry point.
#[derive(Default)]
pub(crate) struct Kernel {
    pub(crate) name: String,
    /// The size of each parameter. They follow one another in the parameter space.
    pub(crate) parameters: Vec<usize>,
    /// The `.maxntid` bound.
    pub(crate) max_threads: Option<usize>,
    shared_bytes: usize,
    local_bytes: usize,
    /// A thread's values when it starts. Every operand is an index into them: the special
    /// registers come first, then registers, constants and addresses as they are met.
    values: Vec<u64>,
    code: Vec<Instruction>,
}

const SPECIAL_REGISTERS: [&str; 6] =
    ["%tid.x", "%tid.y", "%ctaid.x", "%ctaid.y", "%nctaid.x", "%nctaid.y"];

struct Instruction {
    operation: Operation,
    kind: Kind,
    /// The predicate, and the value that it must have.
    guard: Option<(usize, bool)>,
    /// In the order of the text. An address takes two: its base and its offset.
    operands: [usize; 5],
    text: String,
}

#[derive(Clone, Copy)]
enum Operation {
    Compute(arithmetic::Function),
    /// From this kind to the instruction's.
    Convert(Kind),
    /// With the number of elements.
    Load(Space, usize),
    Store(Space),
    Atomic(Space, arithmetic::Function),
    Branch,
    Barrier,
    Ballot,
    Return,
}

#[derive(Clone, Copy)]
enum Space {
    Global,
    Shared,
    Local,
    Parameter,
}

/// An integer type.
#[derive(Clone, Copy)]
struct Kind {
    bits: u32,
    signed: bool,
}

impl Kind {
    /// The low bits of `value`, extended to 64 as this type.
    fn wrap(self, value: u64) -> u64 {
        let spare = 64 - self.bits;
        if self.signed {
            ((value << spare) as i64 >> spare) as u64
        } else {
            value << spare >> spare
        }
    }

    /// The number that the low bits of `value` stand for.
    fn number(self, value: u64) -> i128 {
        if self.signed { (self.wrap(value) as i64).into() } else { self.wrap(value).into() }
    }

    fn bytes(self) -> usize {
        self.bits as usize / 8
    }
}
