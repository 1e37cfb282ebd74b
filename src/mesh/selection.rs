//! Choosing cells by group name, tag or position.

use super::{
    cells::{Mesh, Role},
    groups::{Group, Ungrouped, is_called},
};
use crate::{
    error::{Error, Result},
    geometry::Point,
};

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

impl<const D: usize> Mesh<D> {
    /// Makes the selected cells the Dirichlet collar, in place of any earlier one.
    ///
    /// # Errors
    /// If a group does not exist. The message lists those that do.
    pub fn with_collar(self, cells: impl Selection<D>) -> Result<Self> {
        let selected = cells.select(&self)?;
        Ok(self.with_role(Role::Collar, &selected))
    }

    /// Makes the selected cells the Neumann layer, in place of any earlier one, even if they were
    /// in the collar. Balls about its points may leave the mesh.
    ///
    /// # Errors
    /// If a group does not exist.
    pub fn with_neumann_layer(self, cells: impl Selection<D>) -> Result<Self> {
        let selected = cells.select(&self)?;
        Ok(self.with_role(Role::Neumann, &selected))
    }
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
    if mesh.marks.facet_groups.iter().any(|group| is_called(&wanted, group.tag, group.name.as_deref())) {
        return Error::unsupported(
            format!("the group {wanted} holds facets, but this needs cells"),
            "select a layer of cells beside it, by a group of cells or by a predicate on their barycenters",
        );
    }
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
