//! A request in, and a reply out, whichever module this is.

use bluegibbs::Error;
use bluegibbs_options::Spelling;
use serde_json::json;

#[cfg(not(feature = "shapes"))]
use crate::answer::work;
#[cfg(feature = "shapes")]
use crate::shapes::work;

/// The points as rows of `f64`, or else the pixels, and then each file that was asked for.
pub(crate) type Arrays = Vec<Vec<u8>>;

/// The reply in JSON, followed by its arrays.
pub(crate) fn answer(request: &[u8], images: [Vec<u8>; 2]) -> Vec<Vec<u8>> {
    let request =
        serde_json::from_slice(request).map_err(|error| Error::Invalid(error.to_string()));
    let outcome = request.and_then(|request| work(request, images));
    let (reply, mut parts) = outcome.unwrap_or_else(|error| {
        let kind = match error {
            Error::Invalid(_) => "options",
            Error::Cancelled => "cancelled",
            Error::Io(_) => "file",
            _ => "failed",
        };
        let message = Spelling::JavaScript.respell(&error.to_string());
        (json!({ "error": { "kind": kind, "message": message } }), Vec::new())
    });
    parts.insert(0, reply.to_string().into());
    parts
}
