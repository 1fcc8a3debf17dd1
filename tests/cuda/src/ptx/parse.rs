//! Decodes PTX as the compiler lays it out: one statement on each line.

use std::collections::HashMap;

use super::{Instruction, Kernel, Kind, Operation, SPECIAL_REGISTERS, Space, arithmetic};

/// The kernels of a module, or the kernel and the statement that cannot be run.
pub(crate) fn parse(text: &str) -> Result<Vec<Kernel>, String> {
    text.split(".visible .entry ").skip(1).map(parse_kernel).collect()
}

fn parse_kernel(text: &str) -> Result<Kernel, String> {
    let (name, body) = text.split_once('(').ok_or("an entry has no parameter list")?;
    let lines = body.lines().take_while(|&line| line != "}");
    let lines = lines.map(|line| line.split("//").next().unwrap_or(line).trim());
    let lines = lines.filter(|line| !["", ")", "{"].contains(line));

    let mut decoder = Decoder::default();
    decoder.kernel.name = name.into();
    for register in SPECIAL_REGISTERS {
        decoder.define(register, 0);
    }
    let refuse = |line| format!("kernel `{name}` has a statement that cannot be run: `{line}`");
    let mut statements = Vec::new();
    for line in lines {
        if let Some(label) = line.strip_suffix(':') {
            decoder.define(label, statements.len() as u64);
        } else if line.starts_with('.') {
            decoder.directive(line).ok_or_else(|| refuse(line))?;
        } else {
            statements.push(line);
        }
    }
    for line in statements {
        let instruction = decoder.instruction(line).ok_or_else(|| refuse(line))?;
        decoder.kernel.code.push(instruction);
    }
    Ok(decoder.kernel)
}

#[derive(Default)]
struct Decoder<'a> {
    kernel: Kernel,
    /// The index of each operand's value.
    names: HashMap<&'a str, usize>,
}

impl<'a> Decoder<'a> {
    fn define(&mut self, name: &'a str, value: u64) -> usize {
        self.names.insert(name, self.kernel.values.len());
        self.kernel.values.push(value);
        self.kernel.values.len() - 1
    }

    fn directive(&mut self, line: &'a str) -> Option<()> {
        let words: Vec<&str> = line.trim_end_matches([';', ',']).split_whitespace().collect();
        match words[..] {
            [".reg" | ".pragma", ..] => {}
            [".maxntid", threads, "1,", "1"] => {
                self.kernel.max_threads = Some(threads.trim_end_matches(',').parse().ok()?);
            }
            [space, ".align", alignment, element, variable] => {
                let (name, count) = variable.split_once('[').unwrap_or((variable, "1"));
                let count: usize = count.trim_end_matches(']').parse().ok()?;
                let size = count * kind(element.strip_prefix('.')?)?.bytes();
                let address = self.allocate(space, size)?;
                address.is_multiple_of(alignment.parse().ok()?).then_some(())?;
                self.define(name, address as u64);
            }
            _ => return None,
        }
        Some(())
    }

    /// The address of a new variable in a state space.
    fn allocate(&mut self, space: &str, size: usize) -> Option<usize> {
        let append = |used: &mut usize| std::mem::replace(used, *used + size);
        match space {
            ".param" => {
                self.kernel.parameters.push(size);
                Some(self.kernel.parameters.iter().sum::<usize>() - size)
            }
            ".shared" => Some(append(&mut self.kernel.shared_bytes)),
            ".local" => Some(append(&mut self.kernel.local_bytes)),
            _ => None,
        }
    }

    fn operand(&mut self, text: &'a str) -> Option<usize> {
        if let Some(&index) = self.names.get(text) {
            return Some(index);
        }
        let is_register = ["%r", "%p", "%SPL"].iter().any(|prefix| text.starts_with(prefix));
        let value = if is_register { 0xdead_beef_dead_beef } else { text.parse::<i128>().ok()? };
        Some(self.define(text, value as u64))
    }

    fn instruction(&mut self, line: &'a str) -> Option<Instruction> {
        let words = line.strip_suffix(';')?.split([' ', '\t', ',', '{', '}']);
        let mut words = words.filter(|word| !word.is_empty()).peekable();
        let guard = match words.next_if(|word| word.starts_with('@')) {
            Some(word) => {
                Some((self.operand(word.trim_start_matches(['@', '!']))?, !word.contains('!')))
            }
            None => None,
        };
        let (operation, kind) = operation(words.next()?)?;

        let mut operands = [0; 5];
        let mut slots = operands.iter_mut();
        for word in words {
            if let Some(address) = word.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                let (base, offset) = address.split_once('+').unwrap_or((address, "0"));
                *slots.next()? = self.operand(base)?;
                *slots.next()? = self.operand(offset)?;
            } else {
                *slots.next()? = self.operand(word)?;
            }
        }
        Some(Instruction { operation, kind, guard, operands, text: line.into() })
    }
}

fn operation(opcode: &str) -> Option<(Operation, Kind)> {
    let untyped = match opcode {
        "bra" | "bra.uni" => Some(Operation::Branch),
        "bar.sync" => Some(Operation::Barrier),
        "ret" => Some(Operation::Return),
        _ => None,
    };
    if let Some(operation) = untyped {
        return Some((operation, kind("b32")?));
    }
    let (stem, last) = opcode.rsplit_once('.')?;
    let last = kind(last)?;
    let operation = match stem.split('.').collect::<Vec<_>>()[..] {
        ["cvt", to] => return Some((Operation::Convert(last), kind(to)?)),
        ["ld", from] => Operation::Load(space(from)?, 1),
        ["ld", from, "v2"] => Operation::Load(space(from)?, 2),
        ["st", to] => Operation::Store(space(to)?),
        ["atom", at, update] => Operation::Atomic(space(at)?, arithmetic::function(update, last)?),
        ["vote", "sync", "ballot"] => Operation::Ballot,
        _ => Operation::Compute(arithmetic::function(stem, last)?),
    };
    Some((operation, last))
}

fn kind(name: &str) -> Option<Kind> {
    if name == "pred" {
        return Some(Kind { bits: 1, signed: false });
    }
    let bits = name.strip_prefix(['b', 'u', 's'])?.parse().ok()?;
    [8, 16, 32, 64].contains(&bits).then_some(Kind { bits, signed: name.starts_with('s') })
}

fn space(name: &str) -> Option<Space> {
    Some(match name {
        "global" => Space::Global,
        "shared" => Space::Shared,
        "local" => Space::Local,
        "param" => Space::Parameter,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use bluegibbs_kernels_ptx::PTX;

    #[test]
    fn every_committed_kernel_is_understood() {
        assert_eq!(super::parse(PTX).unwrap().len(), PTX.matches(".entry").count());
    }

    #[test]
    fn an_unknown_instruction_is_named_with_its_kernel() {
        let error = super::parse(&PTX.replace("popc.b32", "sin.approx.f32")).err().unwrap();
        assert!(error.contains("`collect`") && error.contains("sin.approx.f32"), "{error}");
    }
}
