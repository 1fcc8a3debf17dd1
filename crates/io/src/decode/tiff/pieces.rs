//! A reader over data that is made a piece at a time.

use std::io::{self, BufRead, Read};

/// Reads from a function that fills an empty buffer with the next piece.
pub(super) struct Pieces<F> {
    refill: F,
    piece: io::Cursor<Vec<u8>>,
}

impl<F: FnMut(&mut Vec<u8>) -> io::Result<()>> Pieces<F> {
    pub(super) fn new(refill: F) -> Self {
        Self { refill, piece: io::Cursor::default() }
    }
}

impl<F: FnMut(&mut Vec<u8>) -> io::Result<()>> Read for Pieces<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.piece.fill_buf()?.is_empty() {
            self.piece.set_position(0);
            self.piece.get_mut().clear();
            (self.refill)(self.piece.get_mut())?;
        }
        self.piece.read(out)
    }
}
