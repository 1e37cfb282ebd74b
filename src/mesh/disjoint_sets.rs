//! Union-find with path halving (Tarjan and van Leeuwen, Worst-case analysis of set union algorithms, 1984).

/// Each item points to an earlier one of its set, or to itself if it is the first.
pub(crate) struct DisjointSets(Vec<u32>);

impl DisjointSets {
    /// So many items, each in a set of its own.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The first item of the set that has `item`.
    pub fn root(&mut self, mut item: u32) -> u32 {
        let parents = &mut self.0;
        while parents[item as usize] != item {
            parents[item as usize] = parents[parents[item as usize] as usize];
            item = parents[item as usize];
        }
        item
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let a = self.root(a);
        let b = self.root(b);
        self.0[a.max(b) as usize] = a.min(b);
    }

    /// The root of each item.
    pub fn into_roots(mut self) -> Vec<u32> {
        (0..self.0.len() as u32).map(|item| self.root(item)).collect()
    }
}
