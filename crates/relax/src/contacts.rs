//! Finds the contacts of a window in its neighbour lists, and parts them.

use bluegibbs_model::Error;

use crate::Workspace;
use crate::pairs::{LANES, offset};
use crate::parting::{Contact, Parting};
use crate::step::pack;

impl Parting<'_> {
    /// Parts the points of `workspace`, which have taken their last step.
    pub(crate) fn run_in(&self, workspace: &mut Workspace) -> Result<(), Error> {
        let Self { relaxer, points, .. } = *self;
        let Workspace { terms, ghosts, positions, choices, pyramid, scratch, moved, .. } =
            workspace;
        self.recall(moved)?;
        let (positions, bits) = (&mut positions[0], relaxer.bits);
        let place =
            |site: [i32; 2], [x, y]: [i32; 2]| pack((site[0] << bits) + x, (site[1] << bits) + y);
        for ((position, point), moved) in positions.iter_mut().zip(points).zip(&*moved) {
            *position = place([point.x.into(), point.y.into()], moved.shift.map(i32::from));
        }
        for ghost in &*ghosts {
            let shift = ghost.reflect(moved[ghost.source as usize].shift.map(i32::from));
            positions[ghost.site.index as usize] = place([ghost.site.x, ghost.site.y], shift);
        }
        let (padded, mut contacts) = (points.len().next_multiple_of(LANES), Vec::new());
        for (block, choices) in choices.chunks(LANES).enumerate() {
            let (first, start) = (block * LANES, contacts.len());
            let (own, mut limits) = (positions.as_chunks::<LANES>().0[block], [0; LANES]);
            for (limit, &choice) in limits.iter_mut().zip(choices) {
                *limit = relaxer.squared_contact(choice);
            }
            for row in terms[0].lists.of(block).indices() {
                let (others, mut near) = (row.map(|index| positions[index as usize]), 0u32);
                for lane in 0..LANES {
                    let [x, y] = offset(own[lane], others[lane]);
                    let is_other = row[lane] != (first + lane) as u32;
                    near |= u32::from(((x * x + y * y) as u32) < limits[lane] && is_other) << lane;
                }
                while near != 0 {
                    let (lane, other) = (
                        near.trailing_zeros() as usize,
                        row[near.trailing_zeros() as usize] as usize,
                    );
                    let other = if other < padded { other } else { other - padded + points.len() };
                    contacts.extend(Contact::new(points, ghosts, first + lane, other));
                    near &= near - 1;
                }
            }
            contacts[start..].sort_unstable_by_key(|contact| contact.point);
        }

        if let Some((adaptive, density)) = relaxer.adaptive.as_ref().zip(self.target) {
            let mut in_contact = vec![false; points.len()];
            for contact in &contacts {
                (in_contact[contact.point], in_contact[contact.other]) = (true, true);
            }
            let levels = relaxer.pull(adaptive, density, 0..relaxer.classes).levels;
            adaptive.grading.of_many(
                (&levels, self.window.rect().grown(relaxer.roam() as i64)),
                (0..points.len()).filter(|&point| in_contact[point]),
                |point| self.site(point, moved[point].shift),
                (pyramid, scratch),
                |point, choice| choices[point] = choice,
            )?;
        }
        self.run(&contacts, |point| choices[point], moved)
    }
}
