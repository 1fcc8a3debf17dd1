//! A seed and explicit parameters give the same points in every release. A change to one of these
//! snapshots breaks that promise; so does a change to a built-in table.

use bluegibbs_tests::pinned;

#[test]
fn samples() {
    insta::assert_snapshot!(pinned::samples());
}

#[test]
fn varying_densities() {
    insta::assert_snapshot!(pinned::varying_densities());
}
