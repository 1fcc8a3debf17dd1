//! The lattice Gibbs model of blue noise.
