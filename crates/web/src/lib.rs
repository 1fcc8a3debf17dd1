//! The WebAssembly module of the npm package, which `cargo xtask web` builds.
//!
//! JavaScript hands over a request in JSON and perhaps images, and gets back a reply in JSON and
//! some arrays of bytes. `js/module.ts` is the other side. Nothing here outlives a call but a few
//! planes, so JavaScript has nothing to free.

// Other targets have no JavaScript to link with, but their lints should see the code.
#![cfg(any(target_family = "wasm", clippy))]

#[cfg(not(feature = "shapes"))]
mod answer;
mod boundary;
#[cfg(not(feature = "shapes"))]
mod pixels;
#[cfg(not(feature = "shapes"))]
mod planes;
mod reply;
#[cfg(feature = "shapes")]
mod shapes;
