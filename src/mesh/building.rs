//! From arrays as files hold them to a conforming mesh of simplices.

use std::sync::Arc;

use super::{
    arrays::{Arrays, NO_NODE},
    buckets::Buckets,
    cells::Mesh,
    grouping::Outcome,
    tree::Bounds,
    weld::first_at_place,
};
use crate::{
    compiled::compiled,
    error::{Error, Result, Warning, at},
    geometry::{Point, resized},
};

/// A mesh is flat along an axis on which it extends less than this share of its size.
/// Flattening it then changes lengths in the second order only.
const FLAT: f64 = 1e-5;

const AXES: [&str; 3] = ["x", "y", "z"];

impl<const D: usize> Mesh<D> {
    /// The mesh of the cells of the highest dimension in some [`Arrays`], with no collar yet.
    ///
    /// Nodes and cells keep their order. Nodes that no cell has are dropped, those at one place are welded, and
    /// cells of other shapes are split into simplices that conform. The mesh's warnings say what was done.
    ///
    /// # Errors
    /// If that dimension is not `D`, lines are not along one axis, a surface is not in the plane of two axes,
    /// a coordinate is not finite, or a cell has no volume.
    pub fn from_arrays(arrays: Arrays) -> Result<Self> {
        compiled!(build as fn(&Arrays) -> Result<Mesh<D>>)(&arrays)
    }
}

fn build<const D: usize>(arrays: &Arrays) -> Result<Mesh<D>> {
    let dimension = arrays.dimension();
    if dimension == 0 {
        return Err(Error::unsupported(
            "the mesh has no cells",
            "save it with its lines, surfaces or volumes",
        ));
    }
    let mut cells = Cells::of(arrays, dimension);
    cells.drop_unused_nodes();
    cells.check_finite()?;
    // If the dimension is too low, this is most likely the boundary of what was meant, and that has a better message.
    let other_axes = flatten(&mut cells.nodes, dimension)?;
    if dimension != D {
        let what = format!("the mesh has cells of dimension {dimension}, not {D}");
        return Err(Error::unsupported(what, "read it as a mesh of that dimension"));
    }
    let welded = if arrays.weld { cells.weld() } else { 0 };

    let nodes: Vec<Point<D>> = cells.nodes.iter().map(resized).collect();
    let mut corners = Vec::new();
    let mut simplices = vec![0..0; arrays.shapes.len()];
    let mut parents = Vec::new();
    let mut split = 0;
    for (index, first) in cells.first_listings().into_iter().enumerate() {
        let cell = cells.indices[index] as usize;
        if first as usize != index {
            simplices[cell] = simplices[cells.indices[first as usize] as usize].clone();
            continue;
        }
        let shape = arrays.shape(cell);
        shape.split(cells.corners.of(index), &nodes, &mut corners);
        simplices[cell] = parents.len() as u32..(corners.len() / (D + 1)) as u32;
        parents.resize(corners.len() / (D + 1), cell as u32);
        split += usize::from(shape.corners() > D + 1);
    }

    let mut mesh = Mesh::from_corners(nodes, corners)?;
    let outcome = Outcome { arrays, mesh: &mesh, nodes: cells.node_of, simplices, parents };
    let labels = outcome.labels()?;
    let warnings = [
        other_axes,
        (welded > 0).then_some(Warning::Welded { nodes: welded }),
        (split > 0).then_some(Warning::Split { cells: split }),
        outcome.passed_over(),
    ];
    mesh.labels = Arc::new(labels);
    mesh.origin.warnings = arrays.warnings.iter().cloned().chain(warnings.into_iter().flatten()).collect();
    Ok(mesh)
}

/// The cells of one dimension, while their nodes are renumbered.
struct Cells {
    nodes: Vec<Point<3>>,
    /// For each node of the arrays, its index here, or `NO_NODE`.
    node_of: Vec<u32>,
    /// The index of each cell in the arrays.
    indices: Vec<u32>,
    corners: Buckets<u32>,
}

impl Cells {
    fn of(arrays: &Arrays, dimension: usize) -> Self {
        let is_wanted = |&cell: &u32| arrays.shape(cell as usize).dimension() == dimension;
        let indices: Vec<u32> = (0..arrays.shapes.len() as u32).filter(is_wanted).collect();
        let mut corners = Buckets::default();
        indices.iter().for_each(|&cell| corners.push(arrays.corners(cell as usize).iter().copied()));
        Self {
            nodes: arrays.nodes.clone(),
            node_of: (0..arrays.nodes.len() as u32).collect(),
            indices,
            corners,
        }
    }

    fn all(&self) -> impl Iterator<Item = &[u32]> + Clone {
        (0..self.indices.len()).map(|index| self.corners.of(index))
    }

    fn renumber(&mut self, new: &[u32]) {
        for node in self.corners.items_mut().iter_mut().chain(&mut self.node_of) {
            *node = new.get(*node as usize).copied().unwrap_or(NO_NODE);
        }
    }

    fn drop_unused_nodes(&mut self) {
        let mut is_used = vec![false; self.nodes.len()];
        self.all().flatten().for_each(|&node| is_used[node as usize] = true);
        let mut new = vec![NO_NODE; self.nodes.len()];
        let mut kept = Vec::new();
        for node in (0..self.nodes.len()).filter(|&node| is_used[node]) {
            new[node] = kept.len() as u32;
            kept.push(self.nodes[node]);
        }
        self.nodes = kept;
        self.renumber(&new);
    }

    fn check_finite(&self) -> Result<()> {
        match self.nodes.iter().find(|node| node.iter().any(|x| !x.is_finite())) {
            Some(node) => Err(Error::NotFinite {
                what: "a node".into(),
                at: at(node),
                fix: "give it finite coordinates",
            }),
            None => Ok(()),
        }
    }

    /// Merges the nodes at each place, and returns how many went.
    fn weld(&mut self) -> usize {
        let first = first_at_place(&self.nodes, &mut self.all());
        if (0..).zip(&first).any(|(node, &first)| first != node) {
            self.renumber(&first);
            self.drop_unused_nodes();
        }
        first.len() - self.nodes.len()
    }

    /// For each cell, the first one that has the same nodes. Version 2 of Gmsh lists a cell once for each of its groups.
    fn first_listings(&self) -> Vec<u32> {
        /// The nodes in order. No shape has more.
        type Key = [u32; 8];
        let key = |index: u32| {
            let corners = self.corners.of(index as usize);
            let mut key: Key = [NO_NODE; 8];
            key[..corners.len()].copy_from_slice(corners);
            key[..corners.len()].sort_unstable();
            key
        };
        let lowest = self.all().map(|corners| corners.iter().copied().fold(NO_NODE, u32::min));
        let by_lowest = Buckets::new(self.nodes.len(), lowest.zip(0_u32..));
        let mut firsts: Vec<u32> = (0..self.indices.len() as u32).collect();
        let mut keyed: Vec<(Key, u32)> = Vec::new();
        for node in 0..self.nodes.len() {
            keyed.clear();
            keyed.extend(by_lowest.of(node).iter().map(|&index| (key(index), index)));
            keyed.sort_unstable();
            for same in keyed.chunk_by(|a, b| a.0 == b.0) {
                same[1..].iter().for_each(|&(_, index)| firsts[index as usize] = same[0].1);
            }
        }
        firsts
    }
}

/// Moves the axes along which the mesh extends to the front, and clears the others.
fn flatten(nodes: &mut [Point<3>], dimension: usize) -> Result<Option<Warning>> {
    let bounds = Bounds::of_points(nodes.iter().copied());
    let extent = |axis: usize| bounds.high[axis] - bounds.low[axis];
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| extent(b).total_cmp(&extent(a)));
    let (kept, dropped) = axes.split_at_mut(dimension);
    kept.sort_unstable();

    // Some programs round their coordinates to single precision.
    let noise = |axis: usize| f64::from(f32::EPSILON) * bounds.high[axis].abs();
    let varies = |&&axis: &&usize| extent(axis) > FLAT * bounds.longest_side().0 + noise(axis);
    if let Some(&axis) = dropped.iter().find(varies) {
        let range = format!("{} runs from {} to {}", AXES[axis], bounds.low[axis], bounds.high[axis]);
        return Err(not_flat(dimension, &range));
    }
    for node in nodes {
        *node = Point::from([0, 1, 2].map(|i| kept.get(i).map_or(0.0, |&axis| node[axis])));
    }
    let names: Vec<&str> = kept.iter().map(|&axis| AXES[axis]).collect();
    Ok((names != AXES[..names.len()]).then(|| Warning::OtherAxes { axes: names.join(" and ") }))
}

/// Gmsh saves only what is in a physical group, so most such files hold the boundary of what was meant.
fn not_flat(dimension: usize, range: &str) -> Error {
    match dimension {
        1 => Error::unsupported(
            format!("the file has only lines, and they are not along one axis ({range})"),
            "if they bound a surface, add a Physical Surface in Gmsh and mesh it in 2D. \
             Rotate a straight line onto an axis",
        ),
        _ => Error::unsupported(
            format!("the file has only surfaces, and they are not in the plane of two axes ({range})"),
            "if they bound a solid, add a Physical Volume in Gmsh and mesh it in 3D. \
             Rotate a tilted plane into the xy-plane. A curved shell must be meshed as a solid",
        ),
    }
}
