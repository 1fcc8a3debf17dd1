//! The stages of a ranking. The kernel is fixed within each, and suits the minority's spacing.

/// How many candidates the opening takes, if there are enough.
const OPENING: u32 = 16;
/// The opening's kernel suits this many times more candidates than it takes. That leaves free
/// ground, where chance decides; pure greed would build a lattice.
const OPENING_SLACK: f64 = 4.0;

/// Whose kernels make up the energy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Phase {
    /// As `Filling`, but among loud noise.
    Opening,
    /// Taken candidates add theirs, so the widest gap is filled next.
    Filling,
    /// Past the half. Free candidates subtract theirs, so the most crowded one goes next.
    Thinning,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage {
    pub(crate) phase: Phase,
    /// The number taken when the stage ends.
    pub(crate) end: u32,
    /// The size of the minority that the kernel suits.
    pub(crate) minority: f64,
}

/// The stages for `count` candidates. Each spans the sizes of the minority from some number down
/// to `fewer_taken` of it before the half, and to `fewer_free` of it after.
pub(crate) fn stages(
    count: u32,
    fewer_taken: impl Fn(u32) -> u32,
    fewer_free: impl Fn(u32) -> u32,
) -> Vec<Stage> {
    let middle = |most: u32, fewest: u32| f64::from(most).midpoint(f64::from(fewest));
    let opening = OPENING.min(count / OPENING).max(1);
    let (mut stages, mut end) = (Vec::new(), count / 2);
    while fewer_taken(end) >= opening {
        stages.push(Stage { phase: Phase::Filling, end, minority: middle(end, fewer_taken(end)) });
        end = fewer_taken(end);
    }
    stages.push(Stage {
        phase: Phase::Opening,
        end,
        minority: OPENING_SLACK * f64::from(end.max(1)),
    });
    stages.reverse();
    let mut free = count - count / 2;
    while free > 0 {
        let left = fewer_free(free);
        stages.push(Stage {
            phase: Phase::Thinning,
            end: count - left,
            minority: middle(free, left),
        });
        free = left;
    }
    stages
}
