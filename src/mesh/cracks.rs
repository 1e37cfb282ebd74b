//! Cracks, and other facets that no bond crosses.

use std::{collections::HashMap, sync::Arc};

use super::{
    boundary::{Boundary, root},
    cells::Mesh,
    facet_selection::{Choice, FacetSelection},
    side::Side,
};
use crate::{compiled::compiled, error::Result};

impl<const D: usize> Mesh<D> {
    /// Cuts the mesh along the selected facets, so that no bond crosses them. Each call adds to the earlier ones.
    ///
    /// Their nodes are doubled, but for those on the crack's front and those that are doubled already. The new
    /// nodes come last. Any two faces can pass through each other, as there is no contact.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let mesh = Mesh::<1>::unit_grid(10, 0.2)?.with_crack(|p: Point1| p.x == 0.5)?;
    /// let system = Assembler::new(Constant::laplacian(0.2)?).assemble(&mesh, |_| 0.0, |p| p.x.round())?;
    /// // Each half takes the value of its own collar.
    /// let u = system.field(&system.solve()?.values)?;
    /// assert!(u.l2_error(|p| p.x.round()) < 1e-10);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a group does not exist, or the selection does not follow the mesh's facets.
    pub fn with_crack(self, facets: impl FacetSelection<D>) -> Result<Self> {
        compiled!(Mesh::cut as fn(Mesh<D>, &[Choice<'_, D>]) -> Result<Mesh<D>>)(self, &facets.choices())
    }

    /// Lets no bond cross the selected facets of the boundary, such as those of a hole or a notch. They become a
    /// free surface, and parts that touch only at their nodes come apart. A predicate sees their midpoints. Each call
    /// adds to the earlier ones.
    ///
    /// # Errors
    /// If a group does not exist, or no facet of the boundary is selected.
    pub fn with_barrier(self, facets: impl FacetSelection<D>) -> Result<Self> {
        compiled!(Mesh::shield as fn(Mesh<D>, &[Choice<'_, D>]) -> Result<Mesh<D>>)(self, &facets.choices())
    }

    /// The same mesh, with a barrier wherever balls may leave it.
    pub(crate) fn with_free_surface_as_barrier(&self) -> Result<Self> {
        let mut free = self.facets(&mut |_| ())?;
        free.retain(|&side| self.is_free(side));
        self.clone().blocked_at(free)
    }

    fn shield(self, choices: &[Choice<'_, D>]) -> Result<Self> {
        let sides = self.chosen_on_boundary(choices, &self.facets(&mut |_| ())?)?;
        self.blocked_at(sides)?.with_doubled_nodes()
    }

    fn cut(self, choices: &[Choice<'_, D>]) -> Result<Self> {
        let sides = self.chosen_sides(choices)?;
        self.blocked_at(sides)?.with_doubled_nodes()
    }

    /// Makes barriers of `sides`, and of those that lie against them.
    fn blocked_at(mut self, mut sides: Vec<Side>) -> Result<Self> {
        sides.sort_unstable();
        let mut others = Vec::new();
        let boundary = Boundary::new(&self, &mut |pair| {
            if pair.iter().any(|side| sides.binary_search(side).is_ok()) {
                others.extend(pair);
            }
        })?;
        others.extend(sides.iter().filter_map(|&side| boundary.twin(side)));
        let barriers = &mut Arc::make_mut(&mut self.marks).barriers;
        barriers.extend(sides.into_iter().chain(others));
        barriers.sort_unstable();
        barriers.dedup();
        Ok(self)
    }

    /// Around a node on a barrier, each set of cells that other facets tie together gets a node of its own.
    pub(super) fn with_doubled_nodes(self) -> Result<Self> {
        let mut is_on_barrier = vec![false; self.nodes.len()];
        for node in self.marks.barriers.iter().flat_map(|&side| self.facet_nodes(side)) {
            is_on_barrier[node as usize] = true;
        }
        // Disjoint sets of the cells' corners.
        let mut parents: Vec<u32> = (0..self.corners.len() as u32).collect();
        let corner = |side: Side, node: u32| {
            let within = self.cell_nodes(side.cell()).iter().take_while(|&&other| other != node).count();
            (side.cell() * (D + 1) + within) as u32
        };
        self.facets(&mut |sides| {
            for node in self.facet_nodes(sides[0]) {
                if is_on_barrier[node as usize] && !self.is_barrier(sides[0]) {
                    let [a, b] = sides.map(|side| root(&mut parents, corner(side, node)));
                    parents[a.max(b) as usize] = a.min(b);
                }
            }
        })?;

        let mut nodes = self.nodes.to_vec();
        let mut corners = self.corners.to_vec();
        let mut is_taken = vec![false; nodes.len()];
        let mut node_of_set = HashMap::new();
        for (corner, node) in (0..).zip(&mut corners).filter(|(_, node)| is_on_barrier[**node as usize]) {
            *node = *node_of_set.entry(root(&mut parents, corner)).or_insert_with(|| {
                if !std::mem::replace(&mut is_taken[*node as usize], true) {
                    return *node;
                }
                nodes.push(nodes[*node as usize]);
                nodes.len() as u32 - 1
            });
        }
        Ok(Self { nodes: Arc::new(nodes), corners: Arc::new(corners), lattice: None, ..self })
    }
}
