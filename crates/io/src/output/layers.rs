//! Vector documents with one layer for each class.

use super::scene::Scene;
use super::{BUFFER_BYTES, Dot, Encoder, Result};
use crate::Error;
use crate::store::Store;

/// What differs between SVG, PDF and DXF.
pub(super) trait Document: Send {
    fn scene(&self) -> &Scene;
    /// Spells the dot that has `index` others of its class before it.
    fn draw(&mut self, dot: &Dot, index: u64, out: &mut Vec<u8>);
    fn start_layer(&mut self, _class: usize) -> Result<()> {
        Ok(())
    }
    fn end_layer(&mut self, class: usize, dots: u64) -> Result<()>;
    /// Adds to the body of the document.
    fn put(&mut self, bytes: &[u8]) -> Result<()>;
    fn end(self) -> Result<()>;
}

/// The first layer goes straight to the document. The others wait in scratch files.
pub(super) struct Layers<D> {
    document: D,
    layers: Vec<Layer>,
}

#[derive(Default)]
struct Layer {
    dots: u64,
    recent: Vec<u8>,
    spooled: Option<Store>,
}

impl<D: Document> Layers<D> {
    pub(super) fn new(mut document: D) -> Result<Self> {
        let classes = document.scene().classes();
        document.start_layer(classes.start)?;
        Ok(Self { layers: classes.map(|_| Layer::default()).collect(), document })
    }
}

impl<D: Document> Encoder for Layers<D> {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        let first = self.document.scene().classes().start;
        for dot in dots {
            let layer = usize::from(dot.class) - first;
            let Layer { dots, recent, spooled } = &mut self.layers[layer];
            self.document.draw(dot, *dots, recent);
            *dots += 1;
            if recent.len() >= BUFFER_BYTES {
                match spooled {
                    _ if layer == 0 => self.document.put(recent)?,
                    Some(store) => store.append(recent)?,
                    None => spooled.insert(Store::scratch()?).append(recent)?,
                }
                recent.clear();
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let classes = self.document.scene().classes();
        for (class, Layer { dots, recent, spooled }) in classes.clone().zip(self.layers) {
            if class > classes.start {
                self.document.start_layer(class)?;
            }
            if let Some(store) = spooled {
                for start in (0..store.len()).step_by(BUFFER_BYTES) {
                    let len = (store.len() - start).min(BUFFER_BYTES as u64);
                    self.document.put(&store.bytes_at(start, len).map_err(Error::Scratch)?)?;
                }
            }
            self.document.put(&recent)?;
            self.document.end_layer(class, dots)?;
        }
        self.document.end()
    }
}
