//! The tones of the first pass, kept so that the second need not decode them again.

use std::sync::Arc;

use crate::store::Store;
use crate::{Error, Result};

/// Writing and reading more than this is no faster than decoding a PNG again.
const MOST_BYTES: u64 = 64 << 20;

/// More than this goes to a scratch file.
const BUDGET: usize = 1 << 20;

/// Takes rows of tones, unless they are too many or cannot be stored.
pub(crate) struct Spooler {
    store: Option<Store>,
    bytes: Vec<u8>,
}

/// Those rows, if they were kept. It is only a cache, so all spools are equal.
#[derive(Clone, Default)]
pub(crate) struct Spool(Option<Arc<Store>>);

impl Spooler {
    pub(crate) fn new(tones: u64) -> Self {
        let store = (2 * tones <= MOST_BYTES).then(|| Store::new(2 * tones, BUDGET).ok());
        Self { store: store.flatten(), bytes: Vec::new() }
    }

    pub(crate) fn push(&mut self, tones: &[u16]) {
        let Some(store) = &mut self.store else { return };
        self.bytes.resize(2 * tones.len(), 0);
        for (bytes, tone) in self.bytes.as_chunks_mut().0.iter_mut().zip(tones) {
            *bytes = tone.to_ne_bytes();
        }
        if store.append(&self.bytes).is_err() {
            self.store = None;
        }
    }

    pub(crate) fn finish(self) -> Spool {
        Spool(self.store.map(Arc::new))
    }
}

impl Spool {
    /// Calls `visit` with each row, if it holds `rows` of that `length`.
    pub(crate) fn replay(
        &self,
        [rows, length]: [usize; 2],
        mut visit: impl FnMut(&[u16]) -> Result<()>,
    ) -> Option<Result<()>> {
        let store = self.0.as_ref().filter(|it| it.len() == 2 * rows as u64 * length as u64)?;
        let (mut bytes, mut tones) = (vec![0; 2 * length], vec![0; length]);
        Some((0..rows).try_for_each(|row| {
            store.read_at((row * bytes.len()) as u64, &mut bytes).map_err(Error::Scratch)?;
            for (tone, &bytes) in tones.iter_mut().zip(bytes.as_chunks().0) {
                *tone = u16::from_ne_bytes(bytes);
            }
            visit(&tones)
        }))
    }
}

impl PartialEq for Spool {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Spool {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Spool")
    }
}
