//! A store that threads share, and that forgets what was used least lately.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// Values are made and used outside its lock, so no thread waits for another's work.
pub struct Shelf<K, V> {
    contents: RwLock<Contents<K, V>>,
    /// Counts insertions.
    clock: AtomicU64,
}

struct Contents<K, V> {
    entries: HashMap<K, Entry<V>>,
    bytes: usize,
}

struct Entry<V> {
    value: Arc<V>,
    bytes: usize,
    used: AtomicU64,
}

impl<K, V> Default for Shelf<K, V> {
    fn default() -> Self {
        let contents = RwLock::new(Contents { entries: HashMap::new(), bytes: 0 });
        Self { contents, clock: AtomicU64::new(0) }
    }
}

impl<K: Copy + Eq + Hash, V> Shelf<K, V> {
    /// The bytes that it holds.
    pub fn bytes(&self) -> usize {
        self.read().bytes
    }

    /// The value of `key`.
    pub fn get(&self, key: K) -> Option<Arc<V>> {
        self.read().entries.get(&key).map(|entry| self.lend(entry))
    }

    /// The values that are `wanted`.
    pub(crate) fn all(&self, wanted: impl Fn(&V) -> bool) -> Vec<Arc<V>> {
        let contents = self.read();
        contents.entries.values().filter(|it| wanted(&it.value)).map(|it| self.lend(it)).collect()
    }

    /// Keeps a value that takes this many bytes, in place of any that `key` had.
    pub fn insert(&self, key: K, value: Arc<V>, bytes: usize) {
        let used = AtomicU64::new(self.clock.fetch_add(1, Relaxed) + 1);
        let mut contents = self.write();
        let replaced = contents.entries.insert(key, Entry { value, bytes, used });
        contents.bytes = contents.bytes + bytes - replaced.map_or(0, |entry| entry.bytes);
    }

    pub(crate) fn remove(&self, key: K) {
        let mut contents = self.write();
        contents.bytes -= contents.entries.remove(&key).map_or(0, |entry| entry.bytes);
    }

    /// If it holds more than `limit` bytes, forgets values until an eighth of that is free.
    pub fn trim(&self, limit: usize) {
        if self.bytes() <= limit {
            return;
        }
        let Contents { entries, bytes } = &mut *self.write();
        let mut ages =
            Vec::from_iter(entries.iter().map(|(&key, it)| (it.used.load(Relaxed), key)));
        ages.sort_unstable_by_key(|&(used, _)| used);
        for (_, key) in ages {
            if *bytes > limit - limit / 8 {
                *bytes -= entries.remove(&key).map_or(0, |entry| entry.bytes);
            }
        }
    }

    fn lend(&self, entry: &Entry<V>) -> Arc<V> {
        entry.used.store(self.clock.load(Relaxed), Relaxed);
        entry.value.clone()
    }

    fn read(&self) -> RwLockReadGuard<'_, Contents<K, V>> {
        self.contents.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, Contents<K, V>> {
        self.contents.write().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_used_least_lately_goes_first() {
        let shelf = Shelf::default();
        (0..4).for_each(|key| shelf.insert(key, Arc::new(()), 10));
        shelf.get(0);
        shelf.insert(3, Arc::new(()), 20);
        shelf.trim(40);
        let kept = [0, 1, 2, 3].map(|key| shelf.get(key).is_some());
        assert_eq!((kept, shelf.bytes()), ([true, false, false, true], 30));
    }
}
