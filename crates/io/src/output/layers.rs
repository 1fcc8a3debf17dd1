//! Vector documents with one layer for each class.

use super::{BUFFER_BYTES, Dot, Encoder, Result};
use crate::Error;
use crate::store::Store;

/// What differs between SVG and PDF.
pub(super) trait Document: Send {
    fn layer_start(&self, class: usize) -> String;
    const LAYER_END: &str;
    fn draw(&self, dot: &Dot, out: &mut Vec<u8>);
    /// Adds to the body of the document.
    fn put(&mut self, bytes: &[u8]) -> Result<()>;
    fn end(self) -> Result<()>;
}

/// The first layer goes straight to the document. The others wait in scratch files.
pub(super) struct Layers<D> {
    document: D,
    layers: Vec<Layer>,
}

struct Layer {
    recent: Vec<u8>,
    spooled: Option<Store>,
}

impl<D: Document> Layers<D> {
    pub(super) fn new(document: D, classes: usize) -> Self {
        let layer = |class| Layer { recent: document.layer_start(class).into(), spooled: None };
        Self { layers: (0..classes).map(layer).collect(), document }
    }
}

impl<D: Document> Encoder for Layers<D> {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        for dot in dots {
            let Layer { recent, spooled } = &mut self.layers[usize::from(dot.class)];
            self.document.draw(dot, recent);
            if recent.len() >= BUFFER_BYTES {
                match spooled {
                    _ if dot.class == 0 => self.document.put(recent)?,
                    Some(store) => store.append(recent)?,
                    None => spooled.insert(Store::scratch()?).append(recent)?,
                }
                recent.clear();
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        for Layer { recent, spooled } in self.layers {
            if let Some(store) = spooled {
                for start in (0..store.len()).step_by(BUFFER_BYTES) {
                    let len = (store.len() - start).min(BUFFER_BYTES as u64);
                    self.document.put(&store.bytes_at(start, len).map_err(Error::Scratch)?)?;
                }
            }
            self.document.put(&recent)?;
            self.document.put(D::LAYER_END.as_bytes())?;
        }
        self.document.end()
    }
}
