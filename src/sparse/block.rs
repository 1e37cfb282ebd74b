//! What one patch adds to the matrix.

use super::planes::Planes;

/// Terms Cᵢⱼ between the minor functions i and the major ones j, as dense planes in which i runs fastest.
///
/// The matrix gets −C from the backward planes, and −Cᵀ from the forward ones.
#[derive(Default)]
pub(crate) struct Block {
    /// The functions j, in increasing order.
    pub(super) major: Vec<u32>,
    /// The functions i, in increasing order.
    pub(super) minor: Vec<u32>,
    /// The planes, and one more zero that stands for every term outside them.
    pub(super) terms: Vec<f64>,
}

/// An offset for each function. That of a major and that of a minor one add up to their term's in a plane.
pub(crate) struct Offsets {
    pub major: Vec<u32>,
    pub minor: Vec<u32>,
}

impl Block {
    /// Clears the block, for lists of functions in which they may repeat.
    pub fn reset(&mut self, major: Vec<u32>, minor: Vec<u32>, planes: Planes) -> Offsets {
        let minor = number(minor, &mut self.minor);
        let mut major = number(major, &mut self.major);
        major.iter_mut().for_each(|offset| *offset *= self.minor.len() as u32);
        let length = self.plane_len() * planes.count() + 1;
        self.terms.clear();
        self.terms.reserve_exact(length);
        self.terms.resize(length, 0.0);
        Offsets { major, minor }
    }

    /// The number of minor functions.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.minor.len()
    }

    #[inline(always)]
    pub fn plane_len(&self) -> usize {
        self.major.len() * self.minor.len()
    }

    #[inline(always)]
    pub fn plane_mut(&mut self, plane: usize) -> &mut [f64] {
        let length = self.plane_len();
        &mut self.terms[plane * length..][..length]
    }

    /// All of them, one after another.
    #[inline(always)]
    pub fn planes_mut(&mut self) -> &mut [f64] {
        &mut self.terms
    }

    /// For a symmetric form: averages the two terms of each pair of functions that are both minor and major.
    ///
    /// Entries (i, j) and (j, i) take their two terms in opposite orders. Equal terms keep them equal to the bit.
    pub(super) fn symmetrise(&mut self) {
        struct Both {
            minor: usize,
            major: usize,
        }
        let offsets = |(minor, dof): (usize, &u32)| {
            Some(Both { minor, major: self.major.binary_search(dof).ok()? * self.width() })
        };
        let both: Vec<Both> = self.minor.iter().enumerate().filter_map(offsets).collect();
        let length = self.plane_len().max(1);
        for plane in self.terms.chunks_exact_mut(length) {
            for (count, i) in both.iter().enumerate() {
                for j in &both[..count] {
                    let mean = (plane[i.major + j.minor] + plane[j.major + i.minor]) / 2.0;
                    plane[i.major + j.minor] = mean;
                    plane[j.major + i.minor] = mean;
                }
            }
        }
    }
}

/// Fills `distinct` with the values of `dofs` in order, and replaces each of `dofs` by its index there.
fn number(mut dofs: Vec<u32>, distinct: &mut Vec<u32>) -> Vec<u32> {
    /// Repeats lie close together, so a cache of this size spares most of them the sort and the search.
    const CACHE: usize = 1024;
    #[derive(Clone, Copy)]
    struct Cached {
        dof: u32,
        index: u32,
    }
    let mut cache = [Cached { dof: u32::MAX, index: 0 }; CACHE];
    let is_new = |&&dof: &&u32| std::mem::replace(&mut cache[dof as usize % CACHE].dof, dof) != dof;
    distinct.clear();
    distinct.extend(dofs.iter().filter(is_new));
    distinct.sort_unstable();
    distinct.dedup();

    for (index, &dof) in distinct.iter().enumerate() {
        cache[dof as usize % CACHE] = Cached { dof, index: index as u32 };
    }
    for dof in &mut dofs {
        let cached = &mut cache[*dof as usize % CACHE];
        if cached.dof != *dof {
            *cached = Cached { dof: *dof, index: distinct.partition_point(|other| other < dof) as u32 };
        }
        *dof = cached.index;
    }
    dofs
}
