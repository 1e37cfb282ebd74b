//! A mesh's groups in a form that a VTU file can hold.
//!
//! Cells that are in the same groups form a family, as in Salome's MED format. Each cell carries the number of its
//! family, and each group lists its families. So the groups still hold after a filter has dropped or reordered cells.

use std::collections::{BTreeMap, BTreeSet};

use crate::mesh::Mesh;

/// A group, and for one of facets the corner of the cell that is opposite to the facet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Membership {
    list: usize,
    opposite: Option<usize>,
}

/// An array of field data.
pub(super) struct List {
    /// `cells:TAG`, or `facets:TAG:NAME`. There the tag or the name may be empty.
    pub name: String,
    /// The families. For facets, each is followed by the opposite corner.
    pub numbers: Vec<usize>,
}

pub(super) struct Families {
    /// For each cell. The family 0 is in no list.
    pub of_cells: Vec<usize>,
    pub lists: Vec<List>,
}

impl Families {
    /// There are none if the regions say all. `corner` tells where a corner of a cell stands in the file.
    pub fn new<const D: usize>(mesh: &Mesh<D>, corner: &dyn Fn(usize, usize) -> usize) -> Option<Self> {
        let mut lists = Vec::new();
        let mut memberships: BTreeMap<usize, BTreeSet<Membership>> = BTreeMap::new();
        for group in mesh.groups().iter().filter(|group| group.is_listed && !group.others.is_empty()) {
            let membership = Membership { list: lists.len(), opposite: None };
            for &cell in &group.others {
                memberships.entry(cell as usize).or_default().insert(membership);
            }
            lists.push(List { name: format!("cells:{}", group.tag), numbers: Vec::new() });
        }
        for (label, sides) in mesh.selectable_facet_groups() {
            for side in sides {
                let opposite = Some(corner(side.cell(), side.opposite()));
                memberships
                    .entry(side.cell())
                    .or_default()
                    .insert(Membership { list: lists.len(), opposite });
            }
            let tag = label.tag.map(|tag| tag.to_string()).unwrap_or_default();
            lists.push(List {
                name: format!("facets:{tag}:{}", label.name.unwrap_or_default()),
                numbers: Vec::new(),
            });
        }
        if lists.is_empty() {
            return None;
        }

        let mut of_cells = vec![0; mesh.cell_count()];
        let mut families = BTreeMap::new();
        for (cell, memberships) in &memberships {
            let next = families.len() + 1;
            of_cells[*cell] = *families.entry(memberships).or_insert(next);
        }
        for (memberships, family) in families {
            for Membership { list, opposite } in memberships {
                lists[*list].numbers.extend([family].into_iter().chain(*opposite));
            }
        }
        Some(Self { of_cells, lists })
    }
}
