//! The tones of the first pass, kept so that the second need not decode them again.

use std::io::Read;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::store::Store;
use crate::{Error, Result};

/// Writing and reading more than this is no faster than decoding a PNG again.
const MOST_BYTES: u64 = 64 << 20;

/// The same where another thread decodes, so that writing takes time that would be spent waiting.
const MOST_BYTES_BESIDE: u64 = 256 << 20;

/// More than this goes to a scratch file.
const BUDGET: usize = 1 << 20;

/// Takes the rows of tones that have ink, unless they are too many or cannot be stored.
pub(crate) struct Spooler {
    most_bytes: u64,
    store: Option<Store>,
    has_begun: bool,
}

/// Those rows, if they were kept. It is only a cache, so all spools are equal.
#[derive(Clone, Default)]
pub(crate) struct Spool(Option<Arc<Store>>);

impl Spooler {
    pub(crate) fn new(threads: usize) -> Self {
        let most_bytes = if threads > 1 { MOST_BYTES_BESIDE } else { MOST_BYTES };
        Self { most_bytes, store: None, has_begun: false }
    }

    /// There are at most `rows` to come, this one among them.
    pub(crate) fn push(&mut self, tones: &[u16], rows: usize) {
        if !std::mem::replace(&mut self.has_begun, true) {
            let bytes = size_of_val(tones) as u64 * rows as u64;
            self.store =
                (bytes <= self.most_bytes).then(|| Store::new(bytes, BUDGET).ok()).flatten();
        }
        self.store.take_if(|store| store.append(cast_slice(tones)).is_err());
    }

    pub(crate) fn finish(self) -> Spool {
        let store = if self.has_begun { self.store } else { Some(Store::Memory(Vec::new())) };
        Spool(store.map(Arc::new))
    }
}

impl Spool {
    /// Calls `visit` with each row, if it holds all that are `inked`, at that `length`.
    pub(crate) fn replay(
        &self,
        inked: &[bool],
        length: usize,
        mut visit: impl FnMut(&[u16]) -> Result<()>,
    ) -> Option<Result<()>> {
        let rows = inked.iter().filter(|&&is_inked| is_inked).count();
        let store = self.0.as_ref().filter(|it| it.len() == 2 * rows as u64 * length as u64)?;
        let (mut reader, mut tones, blank) = (store.reader(0), vec![0; length], vec![0; length]);
        Some(inked.iter().try_for_each(|&is_inked| {
            if !is_inked {
                return visit(&blank);
            }
            reader.read_exact(cast_slice_mut(&mut tones)).map_err(Error::Scratch)?;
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
