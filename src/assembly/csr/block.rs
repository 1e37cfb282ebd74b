//! What one patch adds to the matrix.

/// C = ∫∫ φᵢ(x) γ φⱼ(y) for the minor functions i and the major ones j, as dense planes in which i runs fastest.
///
/// There is a plane for each entry of γ(x, y). If γ is not symmetric, those for γ(y, x) follow.
/// The matrix gets −C from the last set of planes, and −Cᵀ from the first.
#[derive(Default)]
pub(in crate::assembly) struct Block {
    /// The functions j, in increasing order.
    pub major: Vec<u32>,
    /// The functions i, in increasing order.
    pub minor: Vec<u32>,
    /// The planes, and one more zero that stands for every entry outside them.
    pub planes: Vec<f64>,
}

impl Block {
    /// Clears the block to so many `planes`, for the major and the minor functions in `dofs`, which may repeat.
    /// Returns a place for each. That of a major and that of a minor function add up to their term's in a plane.
    pub fn reset(&mut self, [major, minor]: [Vec<u32>; 2], planes: usize) -> [Vec<u32>; 2] {
        let mut places = [number(major, &mut self.major), number(minor, &mut self.minor)];
        places[0].iter_mut().for_each(|place| *place *= self.minor.len() as u32);
        self.planes.clear();
        self.planes.reserve_exact(self.plane_len() * planes + 1);
        self.planes.resize(self.plane_len() * planes + 1, 0.0);
        places
    }

    #[inline(always)]
    pub fn plane_len(&self) -> usize {
        self.major.len() * self.minor.len()
    }

    /// For a symmetric kernel: averages the two terms of each pair of functions that are both minor and major.
    ///
    /// Entries (i, j) and (j, i) take their two terms in opposite orders. Equal terms keep them equal to the bit.
    pub fn symmetrise(&mut self) {
        let (plane, width) = (self.plane_len(), self.minor.len());
        let in_major = |(i, dof): (usize, &u32)| Some((i, self.major.binary_search(dof).ok()? * width));
        let both: Vec<(usize, usize)> = self.minor.iter().enumerate().filter_map(in_major).collect();
        for terms in self.planes.chunks_exact_mut(plane.max(1)) {
            for (count, &(i, row_i)) in both.iter().enumerate() {
                for &(j, row_j) in &both[..count] {
                    let mean = (terms[row_i + j] + terms[row_j + i]) / 2.0;
                    (terms[row_i + j], terms[row_j + i]) = (mean, mean);
                }
            }
        }
    }
}

/// Fills `distinct` with the values of `dofs` in order, and replaces each of `dofs` by its place there.
fn number(mut dofs: Vec<u32>, distinct: &mut Vec<u32>) -> Vec<u32> {
    // Repeats lie close together, so a small cache spares most of them the sort and the search.
    const CACHE: usize = 1024;
    let mut cache = [(u32::MAX, 0); CACHE];
    distinct.clear();
    distinct.extend(
        dofs.iter().filter(|&&dof| std::mem::replace(&mut cache[dof as usize % CACHE].0, dof) != dof),
    );
    distinct.sort_unstable();
    distinct.dedup();
    distinct.iter().enumerate().for_each(|(place, &dof)| cache[dof as usize % CACHE] = (dof, place as u32));
    for dof in &mut dofs {
        let slot = &mut cache[*dof as usize % CACHE];
        if slot.0 != *dof {
            *slot = (*dof, distinct.partition_point(|other| other < dof) as u32);
        }
        *dof = slot.1;
    }
    dofs
}
