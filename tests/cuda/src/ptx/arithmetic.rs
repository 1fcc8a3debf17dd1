//! The instructions that only compute a value.
//!
//! A result may have stray bits above its type's width, since every reader takes only its own.

use super::Kind;

/// From the instruction's type and its source operands to its result.
pub(super) type Function = fn(Kind, [u64; 4]) -> u64;

/// The function of an opcode, given without its type.
pub(super) fn function(opcode: &str, kind: Kind) -> Option<Function> {
    Some(match opcode {
        "mov" | "cvta.to.global" => |_, [a, ..]| a,
        "add" => |_, [a, b, ..]| a.wrapping_add(b),
        "sub" => |_, [a, b, ..]| a.wrapping_sub(b),
        "neg" => |_, [a, ..]| a.wrapping_neg(),
        "abs" => |kind, [a, ..]| kind.number(a).unsigned_abs() as u64,
        "mul.lo" | "mul.wide" => |kind, [a, b, ..]| kind.wrap(a).wrapping_mul(kind.wrap(b)),
        "mad.lo" => |_, [a, b, c, _]| a.wrapping_mul(b).wrapping_add(c),
        // Division by zero has an unspecified result, and does not trap.
        "div" => |kind, [a, b, ..]| kind.number(a).checked_div(kind.number(b)).unwrap_or(-1) as u64,
        "rem" => |kind, [a, b, ..]| kind.number(a).checked_rem(kind.number(b)).unwrap_or(-1) as u64,
        "min" => |kind, [a, b, ..]| kind.number(a).min(kind.number(b)) as u64,
        "max" => |kind, [a, b, ..]| kind.number(a).max(kind.number(b)) as u64,
        "and" => |_, [a, b, ..]| a & b,
        "or" => |_, [a, b, ..]| a | b,
        "xor" => |_, [a, b, ..]| a ^ b,
        "not" => |_, [a, ..]| !a,
        // Shifts by the width or more clear the value, or fill it with the sign.
        "shl" => |_, [a, b, ..]| a.unbounded_shl(b as u32),
        "shr" => |kind, [a, b, ..]| kind.number(a).unbounded_shr(b as u32) as u64,
        "popc" => |kind, [a, ..]| kind.wrap(a).count_ones().into(),
        "brev" => |kind, [a, ..]| a.reverse_bits() >> (64 - kind.bits),
        "bfind.shiftamt" if !kind.signed => |kind, [a, ..]| {
            kind.wrap(a).checked_ilog2().map_or(u32::MAX, |top| kind.bits - 1 - top).into()
        },
        "bfe" if !kind.signed => {
            |kind, [a, start, len, _]| (kind.wrap(a) & field(start, len)).unbounded_shr(low(start))
        }
        "bfi" => |_, [part, whole, start, len]| {
            whole & !field(start, len) | part.unbounded_shl(low(start)) & field(start, len)
        },
        "selp" => |_, [a, b, predicate, _]| if predicate & 1 == 1 { a } else { b },
        "setp.eq" => |kind, [a, b, ..]| (kind.number(a) == kind.number(b)).into(),
        "setp.ne" => |kind, [a, b, ..]| (kind.number(a) != kind.number(b)).into(),
        "setp.lt" => |kind, [a, b, ..]| (kind.number(a) < kind.number(b)).into(),
        "setp.le" => |kind, [a, b, ..]| (kind.number(a) <= kind.number(b)).into(),
        "setp.gt" => |kind, [a, b, ..]| (kind.number(a) > kind.number(b)).into(),
        "setp.ge" => |kind, [a, b, ..]| (kind.number(a) >= kind.number(b)).into(),
        _ => return None,
    })
}

/// Bit positions and lengths count modulo 256.
fn low(operand: u64) -> u32 {
    (operand as u8).into()
}

/// A mask of `len` bits from `start` up.
fn field(start: u64, len: u64) -> u64 {
    (!u64::MAX.unbounded_shl(low(len))).unbounded_shl(low(start))
}
