//! From a recipe to its stages.

use std::sync::Arc;

use bluegibbs_dag::Backend;
use bluegibbs_model::Simd;

use crate::plate::Plate;
use crate::{Finish, Recipe, Result};

/// What does the work. It changes no point.
#[derive(Clone)]
pub struct Machine {
    /// What solves the lattice.
    pub backend: Arc<dyn Backend>,
    /// The instruction set of the later stages. Without one they run their references.
    pub simd: Option<Simd>,
    /// The memory of one thread's tile, if that is limited. Stages then free theirs for each other.
    pub bytes: Option<usize>,
}

/// How points move from their sites.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// The sites in one unit of a mark's shift.
    pub unit: f64,
    /// No point ends more than this many sites from its own along an axis.
    pub roam: usize,
}

/// A recipe, ready to give the points of any tile.
pub struct Engine {
    pub(crate) recipe: Recipe,
    pub(crate) machine: Machine,
    /// They differ only in their tones, their seeds and their quotas.
    pub(crate) plates: Vec<Plate>,
}

impl Engine {
    /// Checks `recipe`, and prepares its stages.
    pub fn new(recipe: Recipe, machine: Machine) -> Result<Self> {
        Ok(Self { plates: Plate::all_of(&recipe, &machine)?, recipe, machine })
    }

    /// Sets the recipe's last step, which may depend on how points [move](Self::motion).
    #[must_use]
    pub fn with_finish(mut self, finish: Finish) -> Self {
        self.recipe.finish = finish;
        self
    }

    /// The recipe.
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The number of classes.
    pub fn classes(&self) -> usize {
        self.recipe.classes()
    }

    /// The backend's name.
    pub fn backend(&self) -> String {
        self.machine.backend.name()
    }

    /// `None` if every point stays on its site.
    pub fn motion(&self) -> Option<Motion> {
        self.plates[0].motion
    }

    /// The farthest that a core reads beyond its edge, in sites.
    pub(crate) fn reach(&self) -> usize {
        self.plates[0].stages.iter().map(|stage| stage.reach()).fold(0, usize::max)
    }
}
