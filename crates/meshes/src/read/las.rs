//! LAS 1.0 to 1.4, in point formats 0 to 10.

use crate::Cloud;
use crate::Kind::{self, F32, F64, I8, I16, I32, U8, U16, U32};
use crate::error::{CUT_SHORT, Parsed, check};

/// Where the header has what.
const HEADER_SIZE: usize = 94;
const POINTS_START: usize = 96;
const RECORD_COUNT: usize = 100;
const FORMAT: usize = 104;
const POINT_SIZE: usize = 105;
const OLD_COUNT: usize = 107;
const OLD_RETURNS: usize = 111;
const SCALES: usize = 131;
const OFFSETS: usize = 155;
const BOUNDS: usize = 179;
const WAVES_START: usize = 227;
const TAIL_START: usize = 235;
const COUNT: usize = 247;
const RETURNS: usize = 255;
const OLD_HEADER: usize = 227;
const NEW_HEADER: usize = 375;

/// The bytes of a point in each format, and where its time, its colour and its infrared are.
const FORMATS: [(usize, [usize; 3]); 11] = [
    (20, [0, 0, 0]),
    (28, [20, 0, 0]),
    (26, [0, 20, 0]),
    (34, [20, 28, 0]),
    (57, [20, 0, 0]),
    (63, [20, 28, 0]),
    (30, [22, 0, 0]),
    (36, [22, 30, 0]),
    (38, [22, 30, 36]),
    (59, [22, 0, 0]),
    (67, [22, 30, 36]),
];

/// A name, a place in the point, a type, and the first bit and the number of bits if not all.
type Known = (&'static str, usize, Kind, [u32; 2]);

#[rustfmt::skip]
const OLD_FIELDS: [Known; 12] = [
    ("intensity", 12, U16, [0, 0]), ("return_number", 14, U8, [0, 3]), ("number_of_returns", 14, U8, [3, 3]),
    ("scan_direction_flag", 14, U8, [6, 1]), ("edge_of_flight_line", 14, U8, [7, 1]),
    ("classification", 15, U8, [0, 5]), ("synthetic", 15, U8, [5, 1]), ("key_point", 15, U8, [6, 1]),
    ("withheld", 15, U8, [7, 1]), ("scan_angle_rank", 16, I8, [0, 0]), ("user_data", 17, U8, [0, 0]),
    ("point_source_id", 18, U16, [0, 0]),
];
#[rustfmt::skip]
const NEW_FIELDS: [Known; 14] = [
    ("intensity", 12, U16, [0, 0]), ("return_number", 14, U8, [0, 4]), ("number_of_returns", 14, U8, [4, 4]),
    ("synthetic", 15, U8, [0, 1]), ("key_point", 15, U8, [1, 1]), ("withheld", 15, U8, [2, 1]),
    ("overlap", 15, U8, [3, 1]), ("scanner_channel", 15, U8, [4, 2]), ("scan_direction_flag", 15, U8, [6, 1]),
    ("edge_of_flight_line", 15, U8, [7, 1]), ("classification", 16, U8, [0, 0]), ("user_data", 17, U8, [0, 0]),
    ("scan_angle", 18, I16, [0, 0]), ("point_source_id", 20, U16, [0, 0]),
];

struct Field {
    name: String,
    at: usize,
    kind: Kind,
    bits: [u32; 2],
    /// A factor, and then a term.
    scaling: Option<[f64; 2]>,
}

impl Field {
    fn of(&self, point: &[u8]) -> f64 {
        let number = self.kind.read(&point[self.at..], false).unwrap_or(0.0);
        match (self.bits, self.scaling) {
            (_, Some([scale, offset])) => number * scale + offset,
            ([_, 0], _) => number,
            ([first, count], _) => (number as u32 >> first & ((1 << count) - 1)).into(),
        }
    }
}

struct File {
    bytes: Vec<u8>,
    start: usize,
    size: usize,
    count: usize,
    format: usize,
}

pub(super) fn cloud(bytes: Vec<u8>) -> Parsed<Cloud> {
    check!(bytes.len() >= OLD_HEADER, "its header is cut short");
    let whole = |at: usize, kind: Kind| kind.read(&bytes[at..], false).unwrap_or(0.0) as usize;
    let (start, size, format) =
        (whole(POINTS_START, U32), whole(POINT_SIZE, U16), whole(FORMAT, U8));
    check!(format < 64, "it is compressed as LAZ; unpack it first, as `laszip` or PDAL do");
    check!(
        FORMATS.get(format).is_some_and(|known| size >= known.0),
        "its point format is not known"
    );
    check!((OLD_HEADER..=bytes.len()).contains(&start), "{CUT_SHORT}");
    let mut file = File { count: whole(OLD_COUNT, U32), bytes, start, size, format };
    if file.is_new() && file.long(COUNT) > 0 {
        file.count = file.long(COUNT).try_into().unwrap_or(usize::MAX);
    }
    check!(file.count <= (file.bytes.len() - start) / size, "{CUT_SHORT}");

    let positions = (0..file.count).map(|row| file.position(file.point(row))).collect();
    Cloud::new(positions, false, move |rows, table| {
        let mut table = file.fields().into_iter().fold(table, |table, field| {
            let numbers = rows.iter().map(|&row| field.of(file.point(row as usize)));
            table.column(&field.name, field.scaling.map_or(field.kind, |_| F64), numbers)
        });
        table.las = Some(file.only(rows));
        table
    })
}

impl File {
    fn is_new(&self) -> bool {
        self.bytes[25] >= 4 && self.start >= NEW_HEADER
    }

    fn number(&self, at: usize, kind: Kind) -> f64 {
        self.bytes.get(at..).and_then(|bytes| kind.read(bytes, false)).unwrap_or(0.0)
    }

    fn long(&self, at: usize) -> u64 {
        self.bytes[at..].first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes))
    }

    fn point(&self, row: usize) -> &[u8] {
        &self.bytes[self.start + row * self.size..][..self.size]
    }

    fn position(&self, point: &[u8]) -> [f64; 3] {
        [0, 1, 2].map(|axis| {
            let steps = I32.read(&point[4 * axis..], false).unwrap_or(0.0);
            steps * self.number(SCALES + 8 * axis, F64) + self.number(OFFSETS + 8 * axis, F64)
        })
    }

    fn fields(&self) -> Vec<Field> {
        let (mut at, [time, colour, infrared]) = FORMATS[self.format];
        let core: &[Known] = if self.format < 6 { &OLD_FIELDS } else { &NEW_FIELDS };
        let channels = ["red", "green", "blue"]
            .into_iter()
            .zip([0, 2, 4])
            .map(|(name, at)| (name, colour, at, U16));
        let optional = [("gps_time", time, 0, F64)]
            .into_iter()
            .chain(channels)
            .chain([("nir", infrared, 0, U16)]);
        let optional = optional
            .filter(|field| field.1 > 0)
            .map(|(name, start, at, kind)| (name, start + at, kind, [0, 0]));
        let field = |(name, at, kind, bits): Known| Field {
            name: name.into(),
            at,
            kind,
            bits,
            scaling: None,
        };
        let mut fields: Vec<Field> = core.iter().copied().chain(optional).map(field).collect();

        for extra in self.extra_bytes().as_chunks::<192>().0 {
            let kinds = [
                Some(U8),
                Some(I8),
                Some(U16),
                Some(I16),
                Some(U32),
                Some(I32),
                None,
                None,
                Some(F32),
                Some(F64),
            ];
            let (code, options) = (usize::from(extra[2]), extra[3]);
            let kind = code.checked_sub(1).and_then(|code| kinds[code % 10]);
            let size = if code == 0 {
                options.into()
            } else {
                kind.map_or(8, Kind::bytes) * code.div_ceil(10)
            };
            if let Some(kind) = kind.filter(|_| code <= 10 && at + size <= self.size) {
                let given = |bit: u8, at: usize| {
                    F64.read(&extra[at..], false).filter(|_| options & bit != 0)
                };
                let scaling = (options & 24 != 0)
                    .then(|| [given(8, 112).unwrap_or(1.0), given(16, 136).unwrap_or(0.0)]);
                let name = String::from_utf8_lossy(&extra[4..36]).trim_end_matches('\0').into();
                fields.push(Field { name, at, kind, bits: [0, 0], scaling });
            }
            at += size;
        }
        fields
    }

    /// The record that describes the columns beyond those of the format.
    fn extra_bytes(&self) -> &[u8] {
        let mut rest =
            self.bytes.get(self.number(HEADER_SIZE, U16) as usize..self.start).unwrap_or_default();
        for _ in 0..self.number(RECORD_COUNT, U32) as u32 {
            let Some((head, after)) = rest.split_first_chunk::<54>() else { break };
            let Some((body, after)) =
                after.split_at_checked(u16::from_le_bytes([head[20], head[21]]).into())
            else {
                break;
            };
            if head[2..].starts_with(b"LASF_Spec") && head[18..20] == [4, 0] {
                return body;
            }
            rest = after;
        }
        &[]
    }

    /// The same file with only these points, so that its reference system and all else stay.
    fn only(&self, rows: &[u32]) -> Vec<u8> {
        let (mut bytes, mut returns) = (self.bytes[..self.start].to_vec(), [0_u64; 16]);
        let mut bounds = [[f64::NEG_INFINITY, f64::INFINITY]; 3];
        for point in rows.iter().map(|&row| self.point(row as usize)) {
            bytes.extend(point);
            returns[usize::from(point[14] & if self.format < 6 { 7 } else { 15 })] += 1;
            for ([most, least], x) in bounds.iter_mut().zip(self.position(point)) {
                (*most, *least) = (most.max(x), least.min(x));
            }
        }
        let (old_end, end) = (self.start + self.count * self.size, bytes.len());
        let mut put = |at: usize, new: &[u8]| bytes[at..at + new.len()].copy_from_slice(new);
        let old = |count: u64| if self.format < 6 { count as u32 } else { 0 }.to_le_bytes();
        put(OLD_COUNT, &old(rows.len() as u64));
        (0..5).for_each(|at| put(OLD_RETURNS + 4 * at, &old(returns[at + 1])));
        bounds
            .as_flattened()
            .iter()
            .enumerate()
            .for_each(|(at, x)| put(BOUNDS + 8 * at, &x.to_le_bytes()));
        if self.is_new() {
            put(COUNT, &(rows.len() as u64).to_le_bytes());
            (0..15).for_each(|at| put(RETURNS + 8 * at, &returns[at + 1].to_le_bytes()));
        }
        let has_waves = self.bytes[25] >= 3 && self.start >= TAIL_START;
        for at in [has_waves.then_some(WAVES_START), self.is_new().then_some(TAIL_START)]
            .into_iter()
            .flatten()
        {
            if let Some(past) = self.long(at).checked_sub(old_end as u64) {
                put(at, &past.saturating_add(end as u64).to_le_bytes());
            }
        }
        bytes.extend(&self.bytes[old_end..]);
        bytes
    }
}
