//! What is said of single facets and cells, beside their roles and regions.

use super::side::Side;

#[derive(Clone, Debug, Default)]
pub(super) struct Marks {
    pub facet_groups: Vec<FacetGroup>,
    /// The facets that no bond crosses, from each of their cells, in order.
    pub barriers: Vec<Side>,
    /// For each cell, a bit for each component that is held on it. Cells past its end have none.
    pub rollers: Vec<u32>,
    /// For each cell, whether rollers took it from the collar. Cells past its end were not taken.
    pub released: Vec<bool>,
}

/// A physical group of a file, one dimension below the cells.
#[derive(Clone, Debug)]
pub(super) struct FacetGroup {
    pub tag: i32,
    pub name: Option<String>,
    pub sides: Vec<Side>,
    /// Whether it has an element that is no facet of a cell.
    pub strays: bool,
}

impl Marks {
    /// For a mesh whose cells have these `parents`. `on` gives the sides that lie on a side of a parent.
    pub fn handed_down(&self, parents: &[usize], on: &dyn Fn(Side) -> Vec<Side>) -> Self {
        let on_all = |sides: &[Side]| {
            let mut sides: Vec<Side> = sides.iter().flat_map(|&side| on(side)).collect();
            sides.sort_unstable();
            sides
        };
        let group = |group: &FacetGroup| FacetGroup { sides: on_all(&group.sides), ..group.clone() };
        Self {
            facet_groups: self.facet_groups.iter().map(group).collect(),
            barriers: on_all(&self.barriers),
            rollers: parents.iter().map_while(|&cell| self.rollers.get(cell).copied()).collect(),
            released: parents.iter().map_while(|&cell| self.released.get(cell).copied()).collect(),
        }
    }
}
