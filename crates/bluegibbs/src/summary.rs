//! What a run did, with every parameter explicit.

use serde::Serialize;

use crate::{Proof, Settings};

/// The outcome of a [`Run`](crate::Run).
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Summary {
    pub(crate) points: u64,
    pub(crate) points_per_class: Vec<u64>,
    pub(crate) requested_points: f64,
    pub(crate) given_up: u64,
    pub(crate) size: [f64; 2],
    pub(crate) lattice: [usize; 2],
    pub(crate) pitch: [f64; 2],
    pub(crate) tile: [usize; 2],
    #[serde(flatten, serialize_with = "proof_fields")]
    pub(crate) proof: Proof,
    pub(crate) backend: String,
    pub(crate) threads: usize,
    pub(crate) settings: Settings,
}

fn proof_fields<S: serde::Serializer>(proof: &Proof, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map([
        ("tiles", proof.tiles()),
        ("seams", proof.seams()),
        ("retries", proof.retries()),
        ("disagreeing_seams", proof.disagreements()),
    ])
}

impl Summary {
    /// The number of points.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// The number of points of each class.
    pub fn points_per_class(&self) -> &[u64] {
        &self.points_per_class
    }

    /// The dots of a stipple that did not fit its least distance.
    pub fn given_up(&self) -> u64 {
        self.given_up
    }

    /// What the receipts showed.
    pub fn proof(&self) -> Proof {
        self.proof
    }

    /// The settings with nothing left to a preset. They give the same points in every release.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}
