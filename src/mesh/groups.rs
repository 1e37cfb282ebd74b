//! Named sets of cells.

/// A named set of cells: those whose region is `tag`, and `others`.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub tag: i32,
    pub name: Option<String>,
    /// Members with another region, such as that of a smaller group.
    pub others: Vec<u32>,
}

impl Group {
    pub fn named(tag: i32, name: &str) -> Self {
        Self { tag, name: Some(name.into()), others: Vec::new() }
    }
}

/// Whether a group with this `tag` and `name` is the `wanted` one, which is a tag or a name in quotes.
pub(super) fn is_called(wanted: &str, tag: i32, name: Option<&str>) -> bool {
    let wanted = wanted.trim_matches('"');
    name == Some(wanted) || wanted.parse() == Ok(tag)
}

/// Why the cells of a file are in no physical group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ungrouped {
    NoneDefined,
    /// Version 2 has room for one tag, and with SaveAll Gmsh leaves it at zero.
    SavedAll,
    /// In version 4, only the list of entities ties cells to groups.
    NoEntities,
}

impl Ungrouped {
    pub fn explained(self) -> &'static str {
        match self {
            Self::NoneDefined => {
                "it has no physical groups at all. Define them in Gmsh, choose cells by a predicate, \
                 or in 2D grow a collar"
            }
            Self::SavedAll => {
                "the file names its groups, but no cell has their tags. Gmsh drops them with SaveAll in \
                 format 2.2: mesh again without `-save_all` or Mesh.SaveAll, or with `-format msh41`"
            }
            Self::NoEntities => {
                "the file names its groups, but has no $Entities section to say which cells they hold. \
                 meshio can leave that out of format 4.1: write it with `file_format=\"gmsh22\"`"
            }
        }
    }
}
