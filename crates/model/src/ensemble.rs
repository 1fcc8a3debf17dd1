//! The Gibbs law in floating point: the definition that the integer rule approximates.

use crate::{Domain, Error, Interaction, Kernel, Stencil, Window, require};

/// The truncated Gibbs distribution on a small domain, with an activity and a scale per site.
///
/// A configuration has one state per site, row by row: 0 for empty, else 1 + the class.
#[derive(Clone, Debug)]
pub struct Ensemble {
    interaction: Interaction,
    window: Window,
    stencil: Stencil,
    kernels: Vec<Kernel>,
    activities: Vec<Vec<f64>>,
    exterior: Vec<(i64, i64, u8)>,
}

impl Ensemble {
    /// The law with the same scale σ everywhere and one activity α per class.
    pub fn uniform(
        domain: Domain,
        interaction: Interaction,
        scale: f64,
        activities: &[f64],
    ) -> Result<Self, Error> {
        Self::adaptive(domain, interaction, |_, _| (scale, activities.to_vec()))
    }

    /// The law where `site(x, y)` gives each site's scale and its activity for each class.
    pub fn adaptive(
        domain: Domain,
        interaction: Interaction,
        site: impl Fn(i64, i64) -> (f64, Vec<f64>),
    ) -> Result<Self, Error> {
        let window = domain.whole()?;
        let (mut kernels, mut activities) = (Vec::new(), Vec::new());
        for (x, y) in window.rect().sites() {
            let (scale, activity) = site(x, y);
            let paired = activity.len() == interaction.classes();
            require(paired, "the number of activities", activity.len(), "that of the classes")?;
            kernels.push(Kernel::new(scale, interaction.hardness())?);
            activities.push(activity);
        }
        let widest = kernels.iter().map(Kernel::scale).fold(0.0, f64::max);
        let stencil =
            Stencil::new(Kernel::new(widest, interaction.hardness())?, interaction.truncation())?;
        Ok(Self { interaction, window, stencil, kernels, activities, exterior: Vec::new() })
    }

    /// Fixes points `(x, y, class)` outside the domain: the condition τ. Each has the scale of
    /// the nearest site inside.
    pub fn with_exterior(self, points: &[(i64, i64, u8)]) -> Result<Self, Error> {
        let torus = self.window.domain().boundary().wraps().contains(&true);
        let inside =
            points.iter().filter(|p| torus || self.window.rect().contains(p.0, p.1)).count();
        require(inside == 0, "the number of exterior points inside the domain", inside, "0")?;
        Ok(Self { exterior: points.to_vec(), ..self })
    }

    /// The symmetric weight of two sites at a distance, shared out by γ if the classes differ.
    fn weight(&self, sites: [usize; 2], distance: f64, alike: bool) -> f64 {
        let [a, b] = sites.map(|site| self.kernels[site].weight(distance));
        a.min(b) * if alike { 1.0 } else { self.interaction.coupling() }
    }

    /// The field on a point of state `state` at `site`, from inside and from outside the domain.
    fn field(&self, states: &[u8], site: usize, state: u8) -> (f64, f64) {
        let rect = self.window.rect();
        let (x, y) = (site % rect.width(), site / rect.width());
        let (mut inside, mut outside) = (0.0, 0.0);
        for offset in self.stencil.offsets() {
            let (dx, dy) = (i64::from(offset.dx), i64::from(offset.dy));
            let distance = libm::sqrt((dx * dx + dy * dy) as f64);
            match (self.window.columns().step(x, dx), self.window.rows().step(y, dy)) {
                (Some(column), Some(row)) => {
                    let other = row * rect.width() + column;
                    if other != site && states[other] != 0 {
                        inside += self.weight([site, other], distance, states[other] == state);
                    }
                }
                _ => {
                    let at = (rect.left + x as i64 + dx, rect.top + y as i64 + dy);
                    let nearest = rect.index(
                        at.0.clamp(rect.left, rect.right - 1),
                        at.1.clamp(rect.top, rect.bottom - 1),
                    );
                    for point in self.exterior.iter().filter(|point| (point.0, point.1) == at) {
                        outside += self.weight([site, nearest], distance, point.2 == state - 1);
                    }
                }
            }
        }
        (inside, outside)
    }

    fn penalty(&self, weight: f64) -> f64 {
        if weight == 0.0 { 0.0 } else { self.interaction.repulsion() * weight }
    }

    fn check(&self, states: &[u8]) -> Result<(), Error> {
        let fits = states.len() == self.kernels.len()
            && states.iter().all(|&state| usize::from(state) <= self.interaction.classes());
        let expected = "one valid state for each site";
        require(fits, "a configuration", format_args!("these {}", states.len()), expected)
    }

    /// P: the summed weight of the pairs with at least one point inside the domain.
    pub fn pair_energy(&self, states: &[u8]) -> Result<f64, Error> {
        self.check(states)?;
        let fields = occupied(states).map(|(site, state)| self.field(states, site, state));
        Ok(fields.map(|(inside, outside)| inside / 2.0 + outside).sum())
    }

    /// H = βP − Σα. A configuration's probability is proportional to `exp(−H)`.
    pub fn hamiltonian(&self, states: &[u8]) -> Result<f64, Error> {
        let penalty = self.penalty(self.pair_energy(states)?);
        let rewards =
            occupied(states).map(|(site, state)| self.activities[site][usize::from(state) - 1]);
        Ok(penalty - rewards.sum::<f64>())
    }

    /// The probability of each state of `site`, empty first, given all other sites.
    pub fn conditional(&self, states: &[u8], site: usize) -> Result<Vec<f64>, Error> {
        self.check(states)?;
        require(site < states.len(), "the site", site, "inside the domain")?;
        let mut odds = vec![1.0];
        for (class, activity) in self.activities[site].iter().enumerate() {
            let (inside, outside) = self.field(states, site, class as u8 + 1);
            odds.push(libm::exp(activity - self.penalty(inside + outside)));
        }
        let total: f64 = odds.iter().sum();
        Ok(odds.into_iter().map(|odds| odds / total).collect())
    }
}

fn occupied(states: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    states.iter().copied().enumerate().filter(|&(_, state)| state != 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Boundary;
    use crate::Rect;
    use approx::assert_relative_eq;

    #[test]
    fn a_pair_weighs_the_kernel_of_its_smaller_scale() {
        let domain = Domain::new(Rect::new(0, 0, 3, 1), Boundary::Vacuum).unwrap();
        let scales = |x: i64, _| (2.0 + x as f64, vec![0.5]);
        let law = Ensemble::adaptive(domain, Interaction::default(), scales).unwrap();
        assert_relative_eq!(law.pair_energy(&[1, 0, 1]).unwrap(), (-1f64).exp());
        assert_relative_eq!(law.hamiltonian(&[1, 0, 1]).unwrap(), 20.0 * (-1f64).exp() - 1.0);
    }

    #[test]
    fn conditionals_are_ratios_of_boltzmann_weights() {
        let interaction = Interaction::default().with_repulsion(0.7).unwrap();
        let interaction = interaction.with_classes(2, 0.4).unwrap();
        for boundary in [Boundary::Periodic, Boundary::Bath] {
            let domain = Domain::new(Rect::new(-1, 4, 3, 2), boundary).unwrap();
            let site = |x: i64, y: i64| (1.5 + 0.3 * x as f64, vec![0.1 * y as f64, -0.3]);
            let mut law = Ensemble::adaptive(domain, interaction, site).unwrap();
            if boundary == Boundary::Bath {
                law = law.with_exterior(&[(0, 3, 1)]).unwrap();
            }
            let with = |state| [1, state, 2, 0, 2, 1];
            let chances = law.conditional(&with(0), 1).unwrap();
            for state in [1, 2] {
                let change =
                    law.hamiltonian(&with(state)).unwrap() - law.hamiltonian(&with(0)).unwrap();
                let odds = chances[usize::from(state)] / chances[0];
                assert_relative_eq!(odds, (-change).exp(), max_relative = 1e-12);
            }
        }
    }
}
