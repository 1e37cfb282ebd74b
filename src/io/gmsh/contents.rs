//! What the sections of a file hold, and the cells that follow from it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{cursor::Cursor, shapes::ElementType};
use crate::{
    error::{Error, Result},
    geometry::Point,
    mesh::{
        Arrays, Label, Ungrouped,
        arrays::{CellSet, FacetSet, NO_NODE},
    },
};

/// A physical group or an entity. Tags count separately in each dimension.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub dimension: usize,
    pub tag: i32,
}

/// A point, curve, surface or volume of the model, as version 4 lists it.
pub(super) struct Entity {
    pub groups: Vec<i32>,
    pub partition: Option<i32>,
}

/// Whom an element belongs to. Version 4 gives the entity alone, and zero stands for none.
#[derive(Clone, Copy, Default)]
pub(super) struct Owner {
    pub entity: i32,
    pub group: i32,
    pub partition: Option<i32>,
}

pub(super) struct Element {
    pub shape: ElementType,
    pub owner: Owner,
    /// The tags of its corners.
    pub corners: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Contents {
    pub names: HashMap<Key, String>,
    pub entities: HashMap<Key, Entity>,
    /// The number of partitions, if the file states it.
    pub partitions: Option<u64>,
    pub nodes: Vec<Point<3>>,
    pub node_of_tag: HashMap<u64, u32>,
    pub elements: Vec<Element>,
}

pub(super) fn missing_node(file: &Cursor<'_>, tag: u64) -> Error {
    file.damaged(&format!("an element has node {tag}, which is not in $Nodes"))
}

impl Contents {
    /// The elements of the highest dimension, and their groups. `lists_entities` says whether the version has
    /// that section.
    pub fn into_arrays(mut self, file: &Cursor<'_>, lists_entities: bool) -> Result<Arrays> {
        let dimension = self.elements.iter().map(|element| element.shape.dimension).max().unwrap_or(0);
        if dimension == 0 {
            return Err(file.error(
                "the file has no cells, or was cut short before them: mesh the geometry in 2D or 3D, \
                 and if it has physical groups, put its surfaces or volumes in one",
            ));
        }
        let mut arrays = Arrays::new(&self.nodes);
        self.add_facets(&mut arrays, dimension - 1);
        self.elements.retain(|element| element.shape.dimension == dimension);
        self.check_whole(file)?;
        self.add_cells(&mut arrays, file)?;

        let groups = self.members(|element| self.groups(element));
        let has_names = self.names.keys().any(|key| key.dimension == dimension);
        arrays.ungrouped = if !groups.is_empty() {
            None
        } else if has_names && !lists_entities {
            Some(Ungrouped::SavedAll)
        } else if has_names && self.entities.is_empty() {
            Some(Ungrouped::NoEntities)
        } else {
            Some(Ungrouped::NoneDefined)
        };
        for (tag, cells) in groups {
            let label = self.label(Key { dimension, tag });
            arrays.push_group(CellSet { label, cells, is_region: true, is_listed: true });
        }
        if arrays.ungrouped == Some(Ungrouped::NoneDefined) {
            for (tag, cells) in
                self.members(|element| [element.owner.entity].into_iter().filter(|&tag| tag != 0))
            {
                arrays.push_group(CellSet { label: tag.into(), cells, is_region: false, is_listed: true });
            }
        }
        Ok(arrays)
    }

    fn add_cells(&self, arrays: &mut Arrays, file: &Cursor<'_>) -> Result<()> {
        let index = |tag: &u64| {
            self.node_of_tag.get(tag).map(|&node| node as usize).ok_or_else(|| missing_node(file, *tag))
        };
        for run in self.elements.chunk_by(|a, b| a.shape.straight == b.shape.straight) {
            let corners: Vec<usize> =
                run.iter().flat_map(|element| &element.corners).map(index).collect::<Result<_>>()?;
            arrays.add_cells(run[0].shape.straight, &corners)?;
        }
        Ok(())
    }

    /// Adds the groups of this `dimension`. A missing node is no error here, until its facet's group is used.
    fn add_facets(&self, arrays: &mut Arrays, dimension: usize) {
        let index = |tag: &u64| self.node_of_tag.get(tag).copied().unwrap_or(NO_NODE);
        let groups =
            self.members(|element| self.groups(element).filter(|_| element.shape.dimension == dimension));
        for (tag, elements) in groups {
            let corners = |element: u32| self.elements[element as usize].corners.iter().map(index).collect();
            let facets = elements.into_iter().map(corners).collect();
            arrays.push_facet_group(FacetSet {
                label: self.label(Key { dimension, tag }),
                facets,
                is_listed: true,
            });
        }
    }

    /// For each tag, the elements that have it among their `tags`.
    fn members<'a, I: Iterator<Item = i32>>(
        &'a self,
        tags: impl Fn(&'a Element) -> I,
    ) -> BTreeMap<i32, Vec<u32>> {
        let mut members: BTreeMap<i32, Vec<u32>> = BTreeMap::new();
        for (index, element) in (0..).zip(&self.elements) {
            tags(element).for_each(|tag| members.entry(tag).or_default().push(index));
        }
        members
    }

    fn label(&self, group: Key) -> Label {
        Label { tag: Some(group.tag), name: self.names.get(&group).cloned() }
    }

    fn entity(&self, element: &Element) -> Option<&Entity> {
        self.entities.get(&Key { dimension: element.shape.dimension, tag: element.owner.entity })
    }

    /// The tags of an element's physical groups.
    fn groups<'a>(&'a self, element: &'a Element) -> impl Iterator<Item = i32> {
        let tags =
            self.entity(element).map_or(std::slice::from_ref(&element.owner.group), |entity| &entity.groups);
        // A minus sign only turns the orientation, and zero is no group.
        tags.iter().map(|tag| tag.saturating_abs()).filter(|&tag| tag != 0)
    }

    /// Refuses one of the files into which a partitioned mesh was split.
    fn check_whole(&self, file: &Cursor<'_>) -> Result<()> {
        let partition =
            |element: &Element| element.owner.partition.or_else(|| self.entity(element)?.partition);
        let present: BTreeSet<i32> = self.elements.iter().filter_map(partition).collect();
        let Some(only) = present.first().filter(|_| present.len() == 1 && self.partitions != Some(1)) else {
            return Ok(());
        };
        let total = self.partitions.map_or("several".into(), |count| count.to_string());
        Err(file.error(format!(
            "this file holds only partition {only} of {total} partitions: save the mesh as one file, \
             without `-part_split` or Mesh.PartitionSplitMeshFiles"
        )))
    }
}
