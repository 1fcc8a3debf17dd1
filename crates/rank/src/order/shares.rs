//! Keeps the shares of the classes in every prefix.

/// The number of points in each class, up to the last class that has any.
pub(crate) fn census(classes: &[u8]) -> Vec<usize> {
    let mut counts = vec![0; classes.iter().max().map_or(0, |&last| usize::from(last) + 1)];
    classes.iter().for_each(|&class| counts[usize::from(class)] += 1);
    counts
}

/// Deals from the front of the queues so that each is always less than one item from its share.
///
/// Of the queues that are not ahead of their share, the one whose next item is due first goes.
pub(crate) fn interleave<T>(queues: &[Vec<T>]) -> impl Iterator<Item = &T> {
    let mut queues: Vec<_> =
        queues.iter().filter(|queue| !queue.is_empty()).map(|queue| (0, queue)).collect();
    let total: u64 = queues.iter().map(|(_, queue)| queue.len() as u64).sum();
    (1..=total).map_while(move |length| {
        let (dealt, queue) = queues
            .iter_mut()
            .filter(|(dealt, queue)| *dealt * total < length * queue.len() as u64)
            .min_by(|a, b| ((a.0 + 1) * b.1.len() as u64).cmp(&((b.0 + 1) * a.1.len() as u64)))?;
        *dealt += 1;
        queue.get(*dealt as usize - 1)
    })
}
