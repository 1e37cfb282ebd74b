//! Cracks, and other facets that no bond crosses.

use std::{collections::HashMap, sync::Arc};

use super::{
    boundary::Boundary,
    cells::Mesh,
    disjoint_sets::DisjointSets,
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
        if free.is_empty() { Ok(self.clone()) } else { self.clone().blocked_at(free) }
    }

    /// The same mesh, with a barrier between any two cells that are of different kinds. They keep their common nodes.
    pub(crate) fn with_interfaces_as_barriers(self, kind_of: &dyn Fn(usize) -> i32) -> Result<Self> {
        let mut interfaces = Vec::new();
        self.facets(&mut |[a, b]| interfaces.extend((kind_of(a.cell()) != kind_of(b.cell())).then_some(a)))?;
        if interfaces.is_empty() {
            return Ok(self);
        }
        let mut parted = self.clone().blocked_at(interfaces)?;
        parted.origin.before_interfaces = Some(Arc::new(self));
        Ok(parted)
    }

    /// The mesh as users may see it. Another model on it must not inherit the barriers at interfaces.
    pub(crate) fn without_interfaces(&self) -> &Self {
        self.origin.before_interfaces.as_deref().unwrap_or(self)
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
        let boundary = Boundary::visiting(&self, &mut |pair| {
            if pair.iter().any(|side| sides.binary_search(side).is_ok()) {
                others.extend(pair);
            }
        })?;
        others.extend(sides.iter().filter_map(|&side| boundary.twin(side)));
        let barriers = &mut self.conditions_mut().barriers;
        barriers.extend(sides.into_iter().chain(others));
        barriers.sort_unstable();
        barriers.dedup();
        Ok(self)
    }

    /// Whether there is a facet that no bond crosses.
    pub(crate) fn has_barriers(&self) -> bool {
        !self.conditions.barriers.is_empty()
    }

    /// From each of their cells.
    pub(crate) fn barrier_sides(&self) -> &[Side] {
        &self.conditions.barriers
    }

    pub(crate) fn is_barrier(&self, side: Side) -> bool {
        self.conditions.barriers.binary_search(&side).is_ok()
    }

    /// Around a node on a barrier, each fan of cells gets a node of its own. The first fan keeps the old one.
    pub(super) fn with_doubled_nodes(self) -> Result<Self> {
        let mut is_on_barrier = vec![false; self.nodes().len()];
        for node in self.conditions.barriers.iter().flat_map(|&side| self.facet_nodes(side)) {
            is_on_barrier[node as usize] = true;
        }
        let mut fans = self.fans(&is_on_barrier)?;

        let mut nodes = self.nodes().to_vec();
        let mut corners = self.corners().to_vec();
        let mut is_taken = vec![false; nodes.len()];
        let mut node_of_fan = HashMap::new();
        for (corner, node) in (0..).zip(&mut corners).filter(|(_, node)| is_on_barrier[**node as usize]) {
            let fan = fans.root(corner);
            if let Some(&own) = node_of_fan.get(&fan) {
                *node = own;
                continue;
            }
            if is_taken[*node as usize] {
                nodes.push(nodes[*node as usize]);
                *node = nodes.len() as u32 - 1;
            } else {
                is_taken[*node as usize] = true;
            }
            node_of_fan.insert(fan, *node);
        }
        Ok(self.with_geometry(nodes, corners))
    }

    /// Sorts the cells' corners into fans. A fan is the corners at one marked node whose cells are joined by
    /// facets that are no barriers.
    fn fans(&self, is_marked: &[bool]) -> Result<DisjointSets> {
        let corner = |side: Side, node: u32| {
            let within = self.cell_nodes(side.cell()).iter().take_while(|&&other| other != node).count();
            (side.cell() * (D + 1) + within) as u32
        };
        let mut fans = DisjointSets::new(self.corners().len());
        self.facets(&mut |[a, b]| {
            for node in self.facet_nodes(a) {
                if is_marked[node as usize] && !self.is_barrier(a) {
                    fans.join(corner(a, node), corner(b, node));
                }
            }
        })?;
        Ok(fans)
    }
}
