//! Progress, and the caller's wish to stop.

use crate::Error;

/// Hears the share that is done, and says whether to go on.
pub(crate) type Observer<'a> = dyn Fn(f64) -> bool + Sync + 'a;

/// Reports the progress of one span of a run.
#[derive(Clone, Copy)]
pub(crate) struct Watch<'a> {
    observer: Option<&'a Observer<'a>>,
    from: f64,
    to: f64,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(observer: Option<&'a Observer<'a>>) -> Self {
        Self { observer, from: 0.0, to: 1.0 }
    }

    /// The watch for the work between two shares of this one's.
    pub(crate) fn span(self, from: f64, to: f64) -> Self {
        Self { from: self.overall(from), to: self.overall(to), ..self }
    }

    pub(crate) fn report(self, done: f64) -> Result<(), Error> {
        let goes_on = self.observer.is_none_or(|observer| observer(self.overall(done)));
        if goes_on { Ok(()) } else { Err(Error::Cancelled) }
    }

    fn overall(self, done: f64) -> f64 {
        self.from + done * (self.to - self.from)
    }
}
