//! The planes that were asked about last, since building one may calibrate.

use std::cell::RefCell;
use std::rc::Rc;

use bluegibbs::{Plane, Result};
use bluegibbs_options::{Flags, PlaneOptions};

use crate::boundary::watched;

const MOST_KEPT: usize = 8;

thread_local! {
    /// With their flags, and the latest last.
    static KEPT: RefCell<Vec<(Vec<String>, Rc<Plane>)>> = RefCell::default();
}

/// The plane that `flags` describe.
pub(crate) fn plane(flags: Vec<String>) -> Result<Rc<Plane>> {
    let kept =
        KEPT.with_borrow_mut(|kept| kept.extract_if(.., |(known, _)| *known == flags).next());
    let plane = match kept {
        Some((_, plane)) => plane,
        None => {
            let options = PlaneOptions::from_flags(&flags)?;
            Rc::new(options.builder(watched(options.execution()))?.build()?)
        }
    };
    KEPT.with_borrow_mut(|kept| {
        kept.push((flags, plane.clone()));
        kept.drain(..kept.len().saturating_sub(MOST_KEPT));
    });
    Ok(plane)
}
