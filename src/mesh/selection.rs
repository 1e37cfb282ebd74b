//! Choosing cells by group name, tag or position.

use super::Mesh;
use crate::{
    error::{Error, Result},
    geometry::Point,
};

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
    fn explained(self) -> &'static str {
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

/// A choice of cells: a group's name, a tag, a list of either, or a predicate on barycenters.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let mesh = Mesh::<2>::unit_grid(4, 0.25)?;
/// let by_name = "collar".select(&mesh)?;
/// let outside = |p: Point2| p.iter().any(|x| !(0.0..1.0).contains(x));
/// assert_eq!(by_name, [2].select(&mesh)?);
/// assert_eq!(by_name, outside.select(&mesh)?);
/// # Ok::<(), Error>(())
/// ```
pub trait Selection<const D: usize> {
    /// Whether each cell is chosen.
    ///
    /// # Errors
    /// If a group does not exist.
    fn select(&self, mesh: &Mesh<D>) -> Result<Vec<bool>>;
}

impl<const D: usize> Selection<D> for i32 {
    fn select(&self, mesh: &Mesh<D>) -> Result<Vec<bool>> {
        let mut selected: Vec<bool> = mesh.regions.iter().map(|region| region == self).collect();
        for &cell in mesh.groups.iter().filter(|group| group.tag == *self).flat_map(|group| &group.others) {
            selected[cell as usize] = true;
        }
        if selected.contains(&true) { Ok(selected) } else { Err(missing(mesh, self.to_string())) }
    }
}

/// A name. If no group has it and it is a number, a tag.
impl<const D: usize> Selection<D> for &str {
    fn select(&self, mesh: &Mesh<D>) -> Result<Vec<bool>> {
        let named = mesh.groups.iter().filter(|group| group.name.as_deref() == Some(self));
        let tags: Vec<i32> = named.map(|group| group.tag).collect();
        match self.parse::<i32>() {
            _ if !tags.is_empty() => tags.select(mesh),
            Ok(tag) => tag.select(mesh),
            Err(_) => Err(missing(mesh, format!("\"{self}\""))),
        }
    }
}

impl<const D: usize> Selection<D> for String {
    fn select(&self, mesh: &Mesh<D>) -> Result<Vec<bool>> {
        self.as_str().select(mesh)
    }
}

impl<const D: usize, F: Fn(Point<D>) -> bool> Selection<D> for F {
    fn select(&self, mesh: &Mesh<D>) -> Result<Vec<bool>> {
        Ok(mesh.cells().map(|cell| self(cell.barycenter())).collect())
    }
}

impl<const D: usize, S: Selection<D>> Selection<D> for Vec<S> {
    fn select(&self, mesh: &Mesh<D>) -> Result<Vec<bool>> {
        union(self, mesh)
    }
}

impl<const D: usize, S: Selection<D>, const N: usize> Selection<D> for [S; N] {
    fn select(&self, mesh: &Mesh<D>) -> Result<Vec<bool>> {
        union(self, mesh)
    }
}

fn union<const D: usize>(parts: &[impl Selection<D>], mesh: &Mesh<D>) -> Result<Vec<bool>> {
    let mut selected = vec![false; mesh.cell_count()];
    for part in parts {
        selected.iter_mut().zip(part.select(mesh)?).for_each(|(all, one)| *all |= one);
    }
    Ok(selected)
}

fn missing<const D: usize>(mesh: &Mesh<D>, wanted: String) -> Error {
    let describe = |group: &Group| match &group.name {
        Some(name) => format!("\"{name}\" (tag {})", group.tag),
        None => format!("tag {}", group.tag),
    };
    let groups: Vec<String> = match mesh.region_tags() {
        tags if mesh.groups.is_empty() && tags != [0] => {
            tags.iter().map(|tag| format!("tag {tag}")).collect()
        }
        _ => mesh.groups.iter().map(describe).collect(),
    };
    let ungrouped = mesh.ungrouped.or(groups.is_empty().then_some(Ungrouped::NoneDefined));
    Error::MissingGroup { wanted, groups, cause: ungrouped.map(Ungrouped::explained) }
}
