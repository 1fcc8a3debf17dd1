//! Fast printing of numbers with a limited count of decimals.

/// The four digits of every number below 10000.
static DIGITS: [[u8; 4]; 10_000] = {
    let mut table = [[0; 4]; 10_000];
    let mut n = 0;
    while n < table.len() {
        let digits = [(n / 1000) as u8, (n / 100 % 10) as u8, (n / 10 % 10) as u8, (n % 10) as u8];
        table[n] = (u32::from_le_bytes(digits) | ZEROS).to_le_bytes();
        n += 1;
    }
    table
};

const ZEROS: u32 = u32::from_le_bytes(*b"0000");

/// Prints with at most a given number of decimals, without trailing zeros or an exponent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decimal {
    /// The value of 1 in units of the last decimal.
    one: i64,
    unit: f64,
    /// The decimals are printed in this many groups of four, after multiplying by `padding`.
    groups: u32,
    padding: u64,
}

impl Decimal {
    pub(super) fn new(decimals: u32) -> Self {
        let (one, groups) = (10i64.pow(decimals), decimals.div_ceil(4));
        Self { one, unit: 1.0 / one as f64, groups, padding: 10u64.pow(4 * groups - decimals) }
    }

    #[inline(always)]
    pub(super) fn push(self, out: &mut Vec<u8>, value: f64) {
        let (whole, fraction) = self.round(value);
        self.push_parts(out, value < 0.0, whole, fraction);
    }

    /// Like `push`, but a value below `limit` is never rounded up to it.
    #[inline(always)]
    pub(super) fn push_below(self, out: &mut Vec<u8>, value: f64, limit: f64) {
        let start = out.len();
        self.push(out, value);
        if limit - value <= self.unit && value < limit {
            self.step_down(out, start, value, limit);
        }
    }

    #[cold]
    fn step_down(self, out: &mut Vec<u8>, start: usize, value: f64, limit: f64) {
        if String::from_utf8_lossy(&out[start..]).parse().is_ok_and(|printed: f64| printed >= limit)
        {
            let (whole, fraction) = self.round(value);
            let units = i128::from(whole) * i128::from(self.one) + i128::from(fraction);
            let lower = if value < 0.0 { -units - 1 } else { units - 1 };
            let (size, one) = (lower.unsigned_abs(), self.one as u128);
            out.truncate(start);
            self.push_parts(out, lower < 0, (size / one) as u64, (size % one) as u64);
        }
    }

    pub(super) fn text(self, value: f64) -> String {
        let mut bytes = Vec::new();
        self.push(&mut bytes, value);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// The whole part and the decimals of the magnitude. Splitting first keeps far values exact.
    #[inline]
    fn round(self, value: f64) -> (u64, u64) {
        let whole = value.abs() as i64;
        let fraction = ((value.abs() - whole as f64) * self.one as f64 + 0.5) as i64;
        if fraction >= self.one { (whole as u64 + 1, 0) } else { (whole as u64, fraction as u64) }
    }

    #[inline(always)]
    fn push_parts(self, out: &mut Vec<u8>, negative: bool, whole: u64, fraction: u64) {
        if negative && whole | fraction != 0 {
            out.push(b'-');
        }
        push_whole(out, whole);
        if self.groups > 1 {
            return self.push_long_fraction(out, fraction);
        }
        let digits = u32::from_le_bytes(DIGITS[(fraction * self.padding) as usize]);
        let trailing_zeros = (digits ^ ZEROS).leading_zeros() as usize / 8;
        out.extend_from_slice(&(u64::from(digits) << 8 | u64::from(b'.')).to_le_bytes());
        out.truncate(out.len() - 3 - trailing_zeros - usize::from(fraction == 0));
    }

    fn push_long_fraction(self, out: &mut Vec<u8>, fraction: u64) {
        if fraction == 0 {
            return;
        }
        out.push(b'.');
        let mut rest = fraction * self.padding;
        for later in (1..self.groups).rev() {
            let size = 10_000u64.pow(later);
            if rest.is_multiple_of(size) {
                rest /= size;
                break;
            }
            out.extend_from_slice(&DIGITS[(rest / size) as usize]);
            rest %= size;
        }
        let digits = DIGITS[rest as usize];
        let trailing_zeros = (u32::from_le_bytes(digits) ^ ZEROS).leading_zeros() / 8;
        out.extend_from_slice(&digits);
        out.truncate(out.len() - trailing_zeros as usize);
    }
}

#[inline(always)]
pub(super) fn push_whole(out: &mut Vec<u8>, number: u64) {
    if let Some(&digits) = usize::try_from(number).ok().and_then(|number| DIGITS.get(number)) {
        let zeros = ((u32::from_le_bytes(digits) ^ ZEROS) | 1 << 24).trailing_zeros() / 8;
        out.extend_from_slice(&(u32::from_le_bytes(digits) >> (8 * zeros)).to_le_bytes());
        return out.truncate(out.len() - zeros as usize);
    }
    let (high, low) = (number / 100_000_000, (number % 100_000_000) as usize);
    let group = |value: usize| u64::from(u32::from_le_bytes(DIGITS[value]));
    let digits = group(low / 10_000) | group(low % 10_000) << 32;
    let zeros = if high == 0 {
        ((digits ^ u64::from_le_bytes(*b"00000000")).trailing_zeros() / 8).min(7)
    } else {
        push_high_digits(out, high);
        0
    };
    out.extend_from_slice(&(digits >> (8 * zeros)).to_le_bytes());
    out.truncate(out.len() - zeros as usize);
}

/// Keeps the recursion out of [`push_whole`], so that it can be inlined.
#[inline(never)]
fn push_high_digits(out: &mut Vec<u8>, number: u64) {
    push_whole(out, number);
}
