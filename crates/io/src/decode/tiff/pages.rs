//! Which page of a TIFF is the picture, and the mask that may follow it.

use super::tag;
use crate::Error;
use crate::decode::ifd::Directory;
use crate::decode::{Decoder, Header, Layout, Opened, REORDER_BUDGET, Result, Sink};
use crate::store::Store;

/// The search ends here, since pages may form a loop.
const MOST_PAGES: usize = 256;

/// The bits of a page's type.
const REDUCED: u64 = 1;
const MASK: u64 = 4;

fn role(page: &Directory) -> u64 {
    let number = |tag| page.number(tag).ok().flatten();
    let older = || u64::from(number(tag::OLD_SUBFILE_TYPE) == Some(2));
    number(tag::SUBFILE_TYPE).unwrap_or_else(older) & (REDUCED | MASK)
}

fn size(page: &Directory) -> [Option<u64>; 2] {
    [tag::WIDTH, tag::HEIGHT].map(|tag| page.number(tag).ok().flatten())
}

/// The first page that is neither a thumbnail nor a mask, or else the very first; and its mask.
pub(super) fn choose(source: &Store) -> Result<(Directory<'_>, Option<Directory<'_>>)> {
    let first = Directory::first(source)?;
    let chain = std::iter::successors(Some(first.clone()), Directory::next);
    let mut pages = chain
        .flat_map(|page| [page.clone()].into_iter().chain(page.children(tag::SUB_DIRECTORIES)))
        .take(MOST_PAGES);
    let Some(picture) = pages.find(|page| role(page) == 0) else { return Ok((first, None)) };
    let mask = pages
        .take_while(|page| role(page) != 0)
        .find(|page| role(page) == MASK && size(page) == size(&picture));
    Ok((picture, mask))
}

/// A picture that is transparent where its mask is 0. The mask waits in a store.
struct Masked {
    picture: Opened,
    mask: Opened,
}

pub(super) fn masked(picture: Opened, mask: Opened) -> Opened {
    let layout = Layout { alpha: true, ..picture.header.layout };
    Opened::new(Header { layout, ..picture.header.clone() }, Masked { picture, mask })
}

impl Decoder for Masked {
    fn greatest_float(&self, _: &Header, source: &Store) -> Result<Option<f64>> {
        self.picture.greatest_float(source)
    }

    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let mut shown = vec![0; header.width as usize];
        let mut mask = Store::new(header.pixels(), REORDER_BUDGET)?;
        self.mask.stored_rows(source, &mut |row| {
            let pixels = row.chunks_exact(self.mask.header.layout.pixel_bytes());
            shown.iter_mut().zip(pixels).for_each(|(shown, pixel)| *shown = pixel[0]);
            Ok(mask.append(&shown)?)
        })?;
        let (mut position, mut out) = (0, vec![0; header.row_bytes()]);
        self.picture.stored_rows(source, &mut |row| {
            mask.read_at(position, &mut shown).map_err(Error::Scratch)?;
            position += shown.len() as u64;
            out.fill(u8::MAX);
            let pixels = row.chunks_exact(self.picture.header.layout.pixel_bytes());
            let outs = out.chunks_exact_mut(header.layout.pixel_bytes());
            for ((out, pixel), &shown) in outs.zip(pixels).zip(&shown) {
                if shown == 0 { out.fill(0) } else { out[..pixel.len()].copy_from_slice(pixel) }
            }
            sink(&out)
        })
    }
}
