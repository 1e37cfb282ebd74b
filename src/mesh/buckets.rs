//! A counting sort, for lists by node.

/// Items in order of a small key. Those of one key keep their order.
#[derive(Clone, Default)]
pub(crate) struct Buckets<T> {
    items: Vec<T>,
    ends: Vec<u32>,
}

impl<T: Copy + Default> Buckets<T> {
    /// `keyed` gives each item with its key, which is under `count`.
    pub fn new(count: usize, keyed: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut ends = vec![0; count + 1];
        keyed.clone().for_each(|(key, _)| ends[key as usize + 1] += 1);
        (0..count).for_each(|key| ends[key + 1] += ends[key]);
        let mut items = vec![T::default(); ends[count] as usize];
        // Each bucket's start moves to its end.
        keyed.for_each(|(key, item)| {
            items[ends[key as usize] as usize] = item;
            ends[key as usize] += 1;
        });
        Self { items, ends }
    }

    /// Adds the `items` of the next key, to buckets that started with none.
    pub fn push(&mut self, items: impl Iterator<Item = T>) {
        items.for_each(|item| self.items.push(item));
        self.ends.push(self.items.len() as u32);
    }

    /// The items of all keys in turn.
    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    #[inline]
    pub fn of(&self, key: usize) -> &[T] {
        let start = key.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start as usize..self.ends[key] as usize]
    }
}
