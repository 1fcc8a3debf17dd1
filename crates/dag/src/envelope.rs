//! The frame around every stored binary format: a tag, a version, a payload and a checksum.
//!
//! The bytes are an 8-byte tag, the version as a little-endian `u32`, the payload, and the CRC-32
//! of everything before it as a little-endian `u32`.

/// Why stored bytes cannot be opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// The tag is not the expected one.
    #[error("it is another kind of file")]
    Foreign,
    /// The checksum or the payload is wrong.
    #[error("it is damaged or cut short")]
    Corrupt,
    /// A later release wrote it.
    #[error("it has format version {0}, which needs a newer bluegibbs")]
    Newer(u32),
}

/// Frames a payload.
pub fn seal(tag: &[u8; 8], version: u32, payload: &[u8]) -> Vec<u8> {
    let mut bytes = [tag, &version.to_le_bytes()[..], payload].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// Checks a frame whose version is at most `newest`, and returns its version and payload.
pub fn open<'a>(tag: &[u8; 8], newest: u32, bytes: &'a [u8]) -> Result<(u32, &'a [u8]), Damage> {
    if !bytes.starts_with(tag) && !tag.starts_with(bytes) {
        return Err(Damage::Foreign);
    }
    let (checked, checksum) = bytes.split_last_chunk().ok_or(Damage::Corrupt)?;
    let after_tag = checked.get(tag.len()..).ok_or(Damage::Corrupt)?;
    let (version, payload) = after_tag.split_first_chunk().ok_or(Damage::Corrupt)?;
    match u32::from_le_bytes(*version) {
        _ if crc32fast::hash(checked) != u32::from_le_bytes(*checksum) => Err(Damage::Corrupt),
        0 => Err(Damage::Corrupt),
        version if version > newest => Err(Damage::Newer(version)),
        version => Ok((version, payload)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cut_and_every_flipped_byte_is_noticed() {
        let bytes = seal(b"EXAMPLE\n", 1, b"payload");
        assert_eq!(open(b"EXAMPLE\n", 1, &bytes), Ok((1, &b"payload"[..])));
        for index in 0..bytes.len() {
            assert_eq!(open(b"EXAMPLE\n", 1, &bytes[..index]), Err(Damage::Corrupt));
            let mut flipped = bytes.clone();
            flipped[index] ^= 4;
            let expected = if index < 8 { Damage::Foreign } else { Damage::Corrupt };
            assert_eq!(open(b"EXAMPLE\n", 1, &flipped), Err(expected));
        }
        assert_eq!(open(b"EXAMPLE\n", 1, &seal(b"EXAMPLE\n", 2, b"")), Err(Damage::Newer(2)));
    }
}
