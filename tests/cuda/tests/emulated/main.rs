//! The backend on the test driver, which is linked in so that each test can choose its machine.

#[path = "../cases/mod.rs"]
mod cases;
mod errors;
mod kernels;
mod strictness;
mod traffic;
