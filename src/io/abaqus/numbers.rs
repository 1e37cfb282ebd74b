//! From the numbers that a deck gives its nodes or elements to their indices.

#[derive(Clone, Copy)]
struct Numbered {
    id: u64,
    index: u32,
}

/// In the order of the numbers.
#[derive(Default)]
pub(super) struct Numbers {
    all: Vec<Numbered>,
    /// A number that came more than once. It keeps its last index.
    pub repeated: Option<u64>,
}

impl Numbers {
    /// The `ids` get the indices from `first` on.
    pub fn new(ids: impl Iterator<Item = u64>, first: usize) -> Self {
        let mut all: Vec<Numbered> =
            ids.zip(first as u32..).map(|(id, index)| Numbered { id, index }).collect();
        all.sort_by_key(|each| each.id);
        let runs = || all.chunk_by(|a, b| a.id == b.id);
        Self {
            repeated: runs().find(|run| run.len() > 1).map(|run| run[0].id),
            all: runs().map(|run| run[run.len() - 1]).collect(),
        }
    }

    pub fn index(&self, id: u64) -> Option<u32> {
        // Most decks count with no gaps, and then need no search.
        let guess = self.all.get(id.wrapping_sub(self.all.first()?.id) as usize).filter(|each| each.id == id);
        let found = guess.or_else(|| self.all.get(self.all.binary_search_by_key(&id, |each| each.id).ok()?));
        found.map(|each| each.index)
    }

    /// The indices of every `step`-th number from `first` to `last`. The time does not depend on how many numbers
    /// that claims.
    pub fn generated(&self, first: u64, last: u64, step: u64) -> Vec<u32> {
        if (last - first) / step < self.all.len() as u64 {
            return (first..=last).step_by(step as usize).filter_map(|id| self.index(id)).collect();
        }
        let is_generated = |id: u64| (first..=last).contains(&id) && (id - first).is_multiple_of(step);
        self.all.iter().filter(|each| is_generated(each.id)).map(|each| each.index).collect()
    }
}
