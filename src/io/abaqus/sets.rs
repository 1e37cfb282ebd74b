//! From the sets of the instances and of the assembly to the groups of one mesh.

use std::{collections::HashMap, ops::Range};

use super::{
    cards::Text,
    members::{Kind, Set, Sets},
    model::{Body, Model},
};
use crate::{
    error::Result,
    mesh::{
        Arrays,
        arrays::{CellSet, FacetSet, NodeSet},
    },
};

/// The sets that one name selects.
struct Named<'a> {
    name: String,
    sets: Vec<&'a Set>,
    /// Whether it is only another name for what a shorter one selects.
    is_alias: bool,
}

/// The model's arrays, with a group for each name of a set.
pub(super) fn with_sets(model: Model<'_>, text: &Text) -> Result<Arrays> {
    let sets = Sets::new(&model, text)?.all;
    let Model { mut arrays, blocks, bodies, .. } = model;
    let dimension = arrays.dimension();
    let has_cells =
        |set: &Set| set.members.iter().any(|&cell| arrays.shape(cell as usize).dimension() == dimension);
    let has_groups = sets.iter().any(|set| set.kind == Kind::Elements && has_cells(set));

    for Named { name, sets, is_alias } in names(&sets, &bodies) {
        let label = name.as_str().into();
        let members: Vec<u32> = sets.iter().flat_map(|set| &set.members).copied().collect();
        let facets: Vec<Vec<u32>> = sets.iter().flat_map(|set| &set.faces).cloned().collect();
        if sets[0].kind == Kind::Elements {
            // The set behind a surface is no material.
            let is_region = !is_alias && sets.iter().any(|set| set.has_material || !set.is_internal);
            arrays.push_group(CellSet { label, cells: members, is_region, is_listed: is_region });
        } else if !facets.is_empty() {
            arrays.push_facet_group(FacetSet { label, facets, is_listed: !is_alias });
        } else if !members.is_empty() {
            arrays.push_node_set(NodeSet { label, nodes: members, is_listed: !is_alias });
        }
    }
    if !has_groups {
        let is_of_mesh =
            |cells: &Range<usize>| !cells.is_empty() && arrays.shape(cells.start).dimension() == dimension;
        let of_mesh: Vec<_> = blocks.into_iter().filter(is_of_mesh).collect();
        (1..).zip(of_mesh).try_for_each(|(tag, cells)| arrays.add_group(tag, cells))?;
    }
    Ok(arrays)
}

/// All names, in the order in which their sets first come, and then the aliases.
///
/// A set of the assembly has its own name. So has that of a part, in all its instances together, if nothing else has
/// that name. In any case a set of an instance is also `INSTANCE.SET`.
fn names<'a>(sets: &'a [Set], bodies: &[Body<'_>]) -> Vec<Named<'a>> {
    let key = |set: &Set| (set.kind, set.name.to_uppercase());
    let part = |set: &Set| bodies[set.body].instance.map(|instance| instance.part);
    let mut namesakes: HashMap<_, Vec<&Set>> = HashMap::new();
    sets.iter().for_each(|set| namesakes.entry(key(set)).or_default().push(set));

    let mut names = Vec::new();
    for set in sets {
        let others = &namesakes[&key(set)];
        let Some(instance) = bodies[set.body].instance else {
            names.push(Named { name: set.name.clone(), sets: vec![set], is_alias: false });
            continue;
        };
        let is_unique = others.iter().all(|other| part(other) == Some(instance.part));
        if is_unique && others[0].body == set.body {
            names.push(Named { name: set.name.clone(), sets: others.clone(), is_alias: false });
        }
        names.push(Named {
            name: format!("{}.{}", instance.name, set.name),
            sets: vec![set],
            is_alias: is_unique,
        });
    }
    names.sort_by_key(|named| named.is_alias);
    names
}
