//! What the sections of a file hold, and the cells that follow from it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{cursor::Cursor, shapes::Shape};
use crate::{
    error::{Error, Result},
    geometry::Point,
    mesh::{
        Ungrouped,
        raw::{NO_NODE, Polytope, RawMesh},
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
    pub shape: Shape,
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
    /// The elements of the highest dimension. `lists_entities` says whether the version has that section.
    pub fn into_cells(mut self, file: &Cursor<'_>, lists_entities: bool) -> Result<RawMesh> {
        let dimension = self.elements.iter().map(|element| element.shape.dimension).max().unwrap_or(0);
        if dimension == 0 {
            return Err(file.error(
                "the file has no cells, or was cut short before them: mesh the geometry in 2D or 3D, \
                 and if it has physical groups, put its surfaces or volumes in one",
            ));
        }
        let of_facets = self.elements.iter().filter(|element| element.shape.dimension == dimension - 1);
        let facets =
            of_facets.map(|element| self.facet(element)).filter(|facet| !facet.groups.is_empty()).collect();
        self.elements.retain(|element| element.shape.dimension == dimension);
        self.check_whole(file)?;

        let cells: Vec<Polytope> =
            self.elements.iter().map(|element| self.cell(file, element)).collect::<Result<_>>()?;
        let names = self.names_in(dimension);
        let facet_names = self.names_in(dimension - 1);
        let ungrouped = if cells.iter().any(|cell| !cell.groups.is_empty()) {
            None
        } else if !names.is_empty() && !lists_entities {
            Some(Ungrouped::SavedAll)
        } else if !names.is_empty() && self.entities.is_empty() {
            Some(Ungrouped::NoEntities)
        } else {
            Some(Ungrouped::NoneDefined)
        };
        Ok(RawMesh { dimension, nodes: self.nodes, cells, names, facets, facet_names, ungrouped })
    }

    fn names_in(&self, dimension: usize) -> BTreeMap<i32, String> {
        let named = self.names.iter().filter(|(key, _)| key.dimension == dimension);
        named.map(|(key, name)| (key.tag, name.clone())).collect()
    }

    fn entity(&self, element: &Element) -> Option<&Entity> {
        self.entities.get(&Key { dimension: element.shape.dimension, tag: element.owner.entity })
    }

    fn cell(&self, file: &Cursor<'_>, element: &Element) -> Result<Polytope> {
        let index = |tag: &u64| self.node_of_tag.get(tag).copied().ok_or_else(|| missing_node(file, *tag));
        Ok(self.polytope(element, element.corners.iter().map(index).collect::<Result<_>>()?))
    }

    /// A missing node is no error here, until the facet's group is used.
    fn facet(&self, element: &Element) -> Polytope {
        let index = |tag: &u64| self.node_of_tag.get(tag).copied().unwrap_or(NO_NODE);
        self.polytope(element, element.corners.iter().map(index).collect())
    }

    fn polytope(&self, element: &Element, corners: Vec<u32>) -> Polytope {
        let own_group = [element.owner.group];
        let groups = self.entity(element).map_or(&own_group[..], |entity| &entity.groups);
        Polytope {
            corners,
            // A minus sign only turns the orientation, and zero is no group.
            groups: groups.iter().map(|tag| tag.saturating_abs()).filter(|&tag| tag != 0).collect(),
            entity: element.owner.entity,
        }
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
