//! One streaming pass over an image's tones, with decoding on a second thread if one is allowed.

use std::sync::mpsc;
use std::thread;

use crate::image::Pixels;
use crate::tone::ToneMap;
use crate::{Error, Image, Result, Tone};

/// Decoded rows travel between threads, and progress is reported, in batches of about this size.
const BATCH_BYTES: usize = 1 << 17;

/// Calls `visit` with each row's number and tones, one channel after another, on the calling thread.
pub(crate) fn for_each_row(
    image: &Image,
    tone: &Tone,
    threads: usize,
    progress: &dyn Fn(f64) -> bool,
    mut visit: impl FnMut(usize, &[u16]) -> Result<()>,
) -> Result<()> {
    tone.validate()?;
    let (width, height) = (image.width() as usize, image.height() as usize);
    let image = &image.pixels(tone.sample_range())?;
    let row_bytes = width * image.header().layout.pixel_bytes();
    let batch_rows = (BATCH_BYTES / row_bytes).max(1);
    let mut map = ToneMap::new(image.header(), tone);
    let mut tones = vec![0; width * tone.channels()];
    let mut done = 0;
    let consume = |row: &[u8]| {
        map.apply(row, &mut tones);
        visit(done, &tones)?;
        done += 1;
        let report = done % batch_rows == 0 || done == height;
        if report && !progress(done as f64 / height as f64) { Err(Error::Aborted) } else { Ok(()) }
    };
    if threads >= 2 && height > batch_rows {
        pipeline(image, row_bytes, batch_rows * row_bytes, consume)
    } else {
        image.decode(consume)
    }
}

fn pipeline(
    image: &Pixels,
    row_bytes: usize,
    batch_bytes: usize,
    mut consume: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let (send_full, full) = mpsc::sync_channel::<Vec<u8>>(4);
    let (send_empty, empty) = mpsc::channel();
    let produce = move || {
        let mut batch = Vec::with_capacity(batch_bytes);
        image.decode(|row| {
            batch.extend_from_slice(row);
            if batch.len() == batch_bytes {
                let next = empty.try_recv().unwrap_or_else(|_| Vec::with_capacity(batch_bytes));
                send_full.send(std::mem::replace(&mut batch, next)).map_err(|_| Error::Aborted)?;
            }
            Ok(())
        })?;
        send_full.send(batch).map_err(|_| Error::Aborted)
    };
    thread::scope(|scope| {
        let Ok(decoder) = thread::Builder::new().spawn_scoped(scope, produce) else {
            return image.decode(consume);
        };
        // Leaving early drops the receiver, which stops the decoder.
        for mut batch in full {
            batch.chunks_exact(row_bytes).try_for_each(&mut consume)?;
            batch.clear();
            let _ = send_empty.send(batch);
        }
        decoder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
