//! How points repel, whatever their scale.

use crate::{Error, Truncation, kernel::check_hardness, require};

/// The most classes that a configuration can have.
pub const MAX_CLASSES: usize = 32;

/// The pair interaction, apart from its scale. The default is one class, p = 6, β = 20, ε = 10⁻⁶.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interaction {
    hardness: f64,
    repulsion: f64,
    truncation: Truncation,
    classes: usize,
    coupling: f64,
}

impl Default for Interaction {
    fn default() -> Self {
        Self {
            hardness: 6.0,
            repulsion: 20.0,
            truncation: Truncation::default(),
            classes: 1,
            coupling: 1.0,
        }
    }
}

impl Interaction {
    /// Sets the kernel's exponent p.
    pub fn with_hardness(self, hardness: f64) -> Result<Self, Error> {
        check_hardness(hardness)?;
        Ok(Self { hardness, ..self })
    }

    /// Sets β. Zero makes sites independent. Infinity is the hard-core limit, where every
    /// retained pair is forbidden.
    pub fn with_repulsion(self, repulsion: f64) -> Result<Self, Error> {
        require(repulsion >= 0.0, "the repulsion β", repulsion, "0 or more")?;
        Ok(Self { repulsion, ..self })
    }

    /// Sets where the kernel is cut off.
    pub fn with_truncation(self, truncation: Truncation) -> Result<Self, Error> {
        truncation.check()?;
        Ok(Self { truncation, ..self })
    }

    /// Sets the number of classes, and the share γ of the repulsion that unlike points feel.
    pub fn with_classes(self, classes: usize, coupling: f64) -> Result<Self, Error> {
        let range = format_args!("from 1 to {MAX_CLASSES}");
        require((1..=MAX_CLASSES).contains(&classes), "the number of classes", classes, range)?;
        require((0.0..=1.0).contains(&coupling), "the coupling γ", coupling, "from 0 to 1")?;
        Ok(Self { classes, coupling: if classes == 1 { 1.0 } else { coupling }, ..self })
    }

    /// p.
    pub fn hardness(&self) -> f64 {
        self.hardness
    }

    /// β.
    pub fn repulsion(&self) -> f64 {
        self.repulsion
    }

    /// Where the kernel is cut off.
    pub fn truncation(&self) -> Truncation {
        self.truncation
    }

    /// The number of classes; 1 is the binary model.
    pub fn classes(&self) -> usize {
        self.classes
    }

    /// γ.
    pub fn coupling(&self) -> f64 {
        self.coupling
    }
}
