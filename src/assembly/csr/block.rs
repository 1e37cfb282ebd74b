//! What one patch adds to the matrix.

/// C = ∫∫ φᵢ(x) γ φⱼ(y), for x in a patch and y near it, as dense planes.
///
/// There is a plane for each entry of γ(x, y). If γ is not symmetric, those for γ(y, x) follow.
/// The matrix gets −C from the last set of planes, and −Cᵀ from the first.
#[derive(Default)]
pub(in crate::assembly) struct Block {
    /// The functions i, in increasing order.
    pub own: Vec<u32>,
    /// The functions j, in increasing order.
    pub near: Vec<u32>,
    pub planes: Vec<f64>,
}

impl Block {
    /// Clears the block to so many `planes`, for the own and the near functions in `dofs`, which may repeat.
    /// Returns the row of each of the first, and the column of each of the second.
    pub fn reset(&mut self, [own, near]: [Vec<u32>; 2], planes: usize) -> [Vec<u32>; 2] {
        let places = [number(own, &mut self.own), number(near, &mut self.near)];
        self.planes.clear();
        self.planes.reserve_exact(self.plane_len() * planes);
        self.planes.resize(self.plane_len() * planes, 0.0);
        places
    }

    #[inline(always)]
    pub fn plane_len(&self) -> usize {
        self.own.len() * self.near.len()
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
