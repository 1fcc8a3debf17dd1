//! Small encoders for the tests' images.

use std::io::Write;

pub(crate) fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// `kind` holds the bit depth, colour type and interlace method; `rows` include their filter bytes.
pub(crate) fn png(size: [u32; 2], kind: [u8; 3], extra: &[(&str, &[u8])], rows: &[u8]) -> Vec<u8> {
    let header =
        [size.map(u32::to_be_bytes).as_flattened(), &[kind[0], kind[1], 0, 0, kind[2]]].concat();
    let data = deflate(rows);
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (name, body) in
        [&[("IHDR", &header[..])], extra, &[("IDAT", &data), ("IEND", &[])]].concat()
    {
        let named = [name.as_bytes(), body].concat();
        file.extend((body.len() as u32).to_be_bytes());
        file.extend(&named);
        file.extend(crc32fast::hash(&named).to_be_bytes());
    }
    file
}

pub(crate) fn unfiltered(pixels: &[u8], row_bytes: usize) -> Vec<u8> {
    pixels.chunks(row_bytes).flat_map(|row| [&[0], row].concat()).collect()
}

/// One row of 8-bit RGB.
pub(crate) fn swatches(colors: &[[u8; 3]]) -> Vec<u8> {
    [format!("P6 {} 1 255\n", colors.len()).as_bytes(), colors.as_flattened()].concat()
}

/// A big-endian TIFF or BigTIFF. Later tags replace earlier ones.
pub(crate) fn tiff(big: bool, tags: &[(u16, &[u32])], chunks: &[Vec<u8>]) -> Vec<u8> {
    let word = if big { 8 } else { 4 };
    let number = |value: usize, size: usize| (value as u64).to_be_bytes()[8 - size..].to_vec();
    let mut file = if big { b"MM\0\x2b\0\x08\0\0".to_vec() } else { b"MM\0\x2a".to_vec() };
    file.resize(2 * word, 0);
    let (mut offsets, mut sizes) = (Vec::new(), Vec::new());
    for chunk in chunks {
        offsets.push(if chunk.is_empty() { 0 } else { file.len() as u32 });
        sizes.push(chunk.len() as u32);
        file.extend(chunk);
    }
    let mut tags: std::collections::BTreeMap<_, _> = tags.iter().copied().collect();
    let places = if tags.contains_key(&322) { [324, 325] } else { [273, 279] };
    tags.extend(places.into_iter().zip([&offsets[..], &sizes[..]]));
    let mut directory = number(tags.len(), if big { 8 } else { 2 });
    for (tag, values) in tags {
        let (kind, size) = match tag {
            34675 | 42113 => (7, 1),
            320 => (3, 2),
            _ => (4, 4),
        };
        let mut field: Vec<u8> =
            values.iter().flat_map(|&value| number(value as usize, size)).collect();
        if field.len() > word {
            let position = number(file.len(), word);
            file.extend(std::mem::replace(&mut field, position));
        }
        field.resize(word, 0);
        directory.extend(
            [number(tag.into(), 2), number(kind, 2), number(values.len(), word), field].concat(),
        );
    }
    let start = number(file.len(), word);
    file[word..2 * word].copy_from_slice(&start);
    [file, directory, vec![0; word]].concat()
}

pub(crate) fn exif(orientation: u32) -> Vec<u8> {
    tiff(false, &[(274, &[orientation])], &[])
}

/// `table` is the palette or the masks.
pub(crate) fn bmp(
    size: [i32; 2],
    bits: i32,
    compression: i32,
    table: &[u8],
    data: &[u8],
) -> Vec<u8> {
    let colors = table.len() as i32 / 4;
    let fields = [
        0,
        0,
        54 + 4 * colors,
        40,
        size[0],
        size[1],
        bits << 16 | 1,
        compression,
        0,
        0,
        0,
        colors,
        0,
    ];
    [b"BM", fields.map(i32::to_le_bytes).as_flattened(), table, data].concat()
}

pub(crate) fn npy(kind: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

pub(crate) fn jpeg(
    size: [u16; 2],
    kind: jpeg_encoder::ColorType,
    pixels: &[u8],
    set_up: impl FnOnce(&mut jpeg_encoder::Encoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
    set_up(&mut encoder);
    encoder.encode(pixels, size[0], size[1], kind).unwrap();
    file
}

/// An ICC profile for a device `space`, with Lab or XYZ as its `connection`.
pub(crate) fn icc(space: &str, connection: &str, tags: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut profile = [&[0; 16], space.as_bytes(), connection.as_bytes(), &[0; 104]].concat();
    profile.extend((tags.len() as u32).to_be_bytes());
    let mut offset = 132 + 12 * tags.len() as u32;
    for (name, body) in tags {
        profile.extend(
            [name.as_bytes(), &offset.to_be_bytes(), &(body.len() as u32).to_be_bytes()].concat(),
        );
        offset += body.len() as u32;
    }
    profile.extend(tags.iter().flat_map(|(_, body)| body));
    profile
}
