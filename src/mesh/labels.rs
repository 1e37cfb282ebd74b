//! The tags and names by which users choose cells and facets. They mean nothing to assembly but through the kernel.

use std::{collections::BTreeSet, fmt};

use super::{descent::Descent, side::Side};
use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub(super) struct Labels {
    /// A tag for each cell, which kernels and data can see.
    pub regions: Vec<i32>,
    pub groups: Vec<Group>,
    pub facet_groups: Vec<FacetGroup>,
    /// Set for a file that gave its cells no tags. Any groups of a Gmsh file are then its entities.
    pub ungrouped: Option<Ungrouped>,
    /// Whether names match in any case, as in an Abaqus deck.
    pub ignores_case: bool,
}

impl Labels {
    pub fn handed_down(&self, descent: &Descent<'_>) -> Self {
        let group = |group: &Group| Group { others: descent.cells(&group.others), ..group.clone() };
        let facet_group =
            |group: &FacetGroup| FacetGroup { sides: descent.sides(&group.sides), ..group.clone() };
        Self {
            regions: descent.values(&self.regions),
            groups: self.groups.iter().map(group).collect(),
            facet_groups: self.facet_groups.iter().map(facet_group).collect(),
            ungrouped: self.ungrouped.clone(),
            ignores_case: self.ignores_case,
        }
    }

    /// Whether a group with this `name` is the `wanted` one.
    pub fn is_named(&self, name: Option<&str>, wanted: &str) -> bool {
        name.is_some_and(|name| {
            name == wanted || (self.ignores_case && name.to_uppercase() == wanted.to_uppercase())
        })
    }

    /// Whether a group with this `label` has the `wanted` name, or that number as its tag.
    pub fn is_called(&self, label: &Label, wanted: &str) -> bool {
        self.is_named(label.name.as_deref(), wanted) || label.tag.is_some_and(|tag| wanted.parse() == Ok(tag))
    }

    /// Refuses to select by a `tag`, if it is not known which of a file's arrays holds the tags.
    pub fn check_clear(&self, tag: i32) -> Result<()> {
        let Some(Ungrouped::Unclear(arrays)) = &self.ungrouped else { return Ok(()) };
        Err(Error::unsupported(
            format!(
                "the tag {tag} cannot be selected, since any of the file's arrays {arrays:?} may hold the tags"
            ),
            "name one of them as `regions` when you read the mesh",
        ))
    }

    /// The labels of the groups of cells that a user knows of. With no groups, each region counts as one.
    pub fn of_cells(&self) -> Vec<Label> {
        let listed = self.groups.iter().filter(|group| group.is_listed);
        let tags: BTreeSet<i32> = self.regions.chunk_by(|a, b| a == b).map(|run| run[0]).collect();
        let known: BTreeSet<i32> = self.groups.iter().map(|group| group.tag).collect();
        let bare = tags
            .iter()
            .copied()
            .filter(|tag| !known.contains(tag) && (*tag != 0 || self.groups.is_empty() && tags.len() > 1));
        listed.map(Group::label).chain(bare.map(Label::from)).collect()
    }

    /// The labels of the groups of facets that a user knows of: those that were node sets, or the others.
    pub fn of_facets(&self, are_node_sets: bool) -> Vec<Label> {
        let is_wanted =
            |group: &&FacetGroup| group.is_listed && (group.source == FacetSource::Nodes) == are_node_sets;
        self.facet_groups.iter().filter(is_wanted).map(|group| group.label.clone()).collect()
    }
}

/// A named set of cells: those whose region is `tag`, and `others`.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub tag: i32,
    pub name: Option<String>,
    /// Members with another region, such as that of a smaller group.
    pub others: Vec<u32>,
    /// Whether a printed mesh shows it.
    pub is_listed: bool,
}

impl Group {
    pub fn named(tag: i32, name: &str) -> Self {
        Self { tag, name: Some(name.into()), others: Vec::new(), is_listed: true }
    }

    pub fn label(&self) -> Label {
        Label { tag: Some(self.tag), name: self.name.clone() }
    }
}

/// A named set of facets.
#[derive(Clone, Debug)]
pub(super) struct FacetGroup {
    pub label: Label,
    pub sides: Vec<Side>,
    pub source: FacetSource,
    /// Whether a printed mesh shows it.
    pub is_listed: bool,
}

/// What a group of facets was made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FacetSource {
    Facets,
    /// At least one of them is no facet of a cell.
    StrayFacets,
    Nodes,
}

/// What a group is called: a tag, a name, or both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub(crate) tag: Option<i32>,
    pub(crate) name: Option<String>,
}

impl From<i32> for Label {
    fn from(tag: i32) -> Self {
        Self { tag: Some(tag), name: None }
    }
}

impl From<&str> for Label {
    fn from(name: &str) -> Self {
        Self { tag: None, name: Some(name.into()) }
    }
}

impl From<(i32, &str)> for Label {
    fn from((tag, name): (i32, &str)) -> Self {
        Self { tag: Some(tag), name: Some(name.into()) }
    }
}

/// The name in quotes, and the tag.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.name, self.tag) {
            (Some(name), Some(tag)) => write!(f, "\"{name}\" (tag {tag})"),
            (Some(name), None) => write!(f, "\"{name}\""),
            (None, tag) => write!(f, "tag {}", tag.unwrap_or(0)),
        }
    }
}

/// Why the cells of a file are in no physical group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ungrouped {
    NoneDefined,
    /// Version 2 has room for one tag, and with SaveAll Gmsh leaves it at zero.
    SavedAll,
    /// In version 4, only the list of entities ties cells to groups.
    NoEntities,
    /// Any of these arrays may hold the tags.
    Unclear(Vec<String>),
}

impl Ungrouped {
    pub fn explained(&self) -> &'static str {
        match self {
            Self::NoneDefined => {
                "it has no physical groups at all. Define them in Gmsh, choose cells by a predicate, \
                 or in 2D grow a collar"
            }
            Self::SavedAll => {
                "the file names its groups, but no cell has their tags. Gmsh drops them with SaveAll in \
                 format 2.2: mesh again without `-save_all` or Mesh.SaveAll, or with `-format msh41`"
            }
            Self::Unclear(_) => {
                "it is not clear which array holds its tags. Name one as `regions` when you read it"
            }
            Self::NoEntities => {
                "the file names its groups, but has no $Entities section to say which cells they hold. \
                 meshio can leave that out of format 4.1: write it with `file_format=\"gmsh22\"`"
            }
        }
    }
}
