//! What one patch adds to the matrix.

use std::ops::Range;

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
    /// For the major and the minor functions as columns of the matrix.
    pub(super) lookups: [Lookup; 2],
}

/// Where the terms for each column are in the planes, for runs of columns with no long gaps.
#[derive(Default)]
pub(super) struct Lookup {
    pub runs: Vec<Run>,
    /// A column in a gap has the largest number.
    pub offsets: Vec<u32>,
}

pub(super) struct Run {
    /// 0 in the matrix, and 1 in the coupling block.
    pub part: usize,
    pub first_column: u32,
    /// The run's place in the lookup's offsets.
    pub offsets: Range<usize>,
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

    /// Readies a filled block for the matrix. Functions from `free` on are constrained.
    pub fn seal(&mut self, free: usize, components: usize) {
        let (plane, width) = (self.plane_len(), self.minor.len());
        // Entries (i, j) and (j, i) take their two terms in opposite orders. Equal terms keep them equal to the bit.
        if self.planes.len() == plane * components.pow(2) + 1 {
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
        self.lookups = [(&self.major, width), (&self.minor, 1)].map(|(dofs, stride)| {
            Lookup::new(dofs, free as u32, components as u32, |place, component| {
                (place * stride + component * plane) as u32
            })
        });
    }
}

impl Lookup {
    fn new(dofs: &[u32], free: u32, n: u32, offset: impl Fn(usize, usize) -> u32) -> Self {
        let (mut lookup, mut place) = (Self::default(), 0);
        for run in
            dofs.chunk_by(|a, b| b - a < 64 && (*a < free) == (*b < free)).flat_map(|run| run.chunks(400))
        {
            let (part, first) = if run[0] < free { (0, 0) } else { (1, free) };
            let (columns, start) =
                ((run[0] - first) * n..(run[run.len() - 1] + 1 - first) * n, lookup.offsets.len());
            lookup.offsets.resize(start + columns.len(), u32::MAX);
            for dof in run {
                let slots = &mut lookup.offsets[start + ((dof - run[0]) * n) as usize..][..n as usize];
                slots.iter_mut().enumerate().for_each(|(component, slot)| *slot = offset(place, component));
                place += 1;
            }
            lookup.runs.push(Run { part, first_column: columns.start, offsets: start..lookup.offsets.len() });
        }
        lookup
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
