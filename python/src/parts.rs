//! The parts of a mesh, as `nonlocal_fem/_parts.py` has them.

use nonlocal_fem::{
    Error,
    mesh::{Arrays, Label, Shape},
};
use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use crate::dimension::points;

/// In the order of Python's `Shape`.
const SHAPES: [Shape; 8] = [
    Shape::Point,
    Shape::Line,
    Shape::Triangle,
    Shape::Quadrilateral,
    Shape::Tetrahedron,
    Shape::Pyramid,
    Shape::Wedge,
    Shape::Hexahedron,
];

#[derive(FromPyObject)]
pub struct Parts {
    /// Three coordinates for each.
    points: Copied<f64>,
    shapes: Copied<u8>,
    corners: Copied<usize>,
    groups: Vec<Group>,
    facet_groups: Vec<Group>,
    node_sets: Vec<Group>,
    regions: Option<Copied<i32>>,
    unclear_tags: Vec<String>,
}

/// It has a tag, a name, or both.
#[derive(FromPyObject)]
struct Group {
    tag: Option<i32>,
    name: Option<String>,
    members: Copied<usize>,
    /// How many numbers make one member: the corners of a facet, or one.
    width: usize,
}

/// The entries of a flat array, which other threads can own.
struct Copied<T>(Vec<T>);

impl<T: Element> FromPyObject<'_, '_> for Copied<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(object.cast::<PyArray1<T>>()?.to_vec()?))
    }
}

impl Parts {
    pub fn into_arrays(self) -> Result<Arrays, Error> {
        let mut arrays = Arrays::new::<3>(&points(&self.points.0));
        let mut rest = &self.corners.0[..];
        for run in self.shapes.0.chunk_by(u8::eq) {
            let shape = SHAPES[usize::from(run[0])];
            let (corners, later) = rest.split_at(run.len() * shape.corners());
            arrays.add_cells(shape, corners)?;
            rest = later;
        }
        for group in self.groups {
            arrays.add_group(group.label(), group.members.0)?;
        }
        for group in self.facet_groups {
            let facets = group.members.0.chunks(group.width).map(|corners| corners.iter().copied());
            arrays.add_facet_group(group.label(), facets)?;
        }
        for set in self.node_sets {
            arrays.add_node_set(set.label(), set.members.0)?;
        }
        if let Some(Copied(regions)) = self.regions {
            arrays = arrays.regions(regions);
        }
        Ok(if self.unclear_tags.is_empty() { arrays } else { arrays.unclear_tags(self.unclear_tags) })
    }
}

impl Group {
    fn label(&self) -> Label {
        match (self.tag, self.name.as_deref()) {
            (Some(tag), Some(name)) => (tag, name).into(),
            (Some(tag), None) => tag.into(),
            (None, name) => name.unwrap_or_default().into(),
        }
    }
}
