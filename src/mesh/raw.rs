//! From cells as files hold them to a conforming mesh of simplices.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use super::{
    buckets::Buckets,
    cells::Mesh,
    groups::{Group, Ungrouped},
    marks::{FacetGroup, Marks},
    side::Side,
    tree::Bounds,
    weld::first_at_place,
};
use crate::{
    error::{Error, Result, Warning},
    geometry::{Point, Simplex, resized},
};

/// A mesh is flat along an axis on which it extends less than this share of its size.
/// Flattening it then changes lengths in the second order only.
const FLAT: f64 = 1e-5;

/// Stands for a node that no cell has.
pub(crate) const NO_NODE: u32 = u32::MAX;

const AXES: [&str; 3] = ["x", "y", "z"];

/// A cell by its corners, in Gmsh's order, and the tags of its groups.
#[derive(Clone, Debug)]
pub(crate) struct Polytope {
    pub corners: Vec<u32>,
    pub groups: Vec<i32>,
    /// The tag of the curve, surface or volume that it meshes, or zero.
    pub entity: i32,
}

/// Cells of one dimension and any shape, which may be listed twice and need not share their nodes.
#[derive(Clone, Debug)]
pub(crate) struct RawMesh {
    pub dimension: usize,
    pub nodes: Vec<Point<3>>,
    pub cells: Vec<Polytope>,
    pub names: BTreeMap<i32, String>,
    /// The elements one dimension lower that are in a group, and the names of those groups.
    pub facets: Vec<Polytope>,
    pub facet_names: BTreeMap<i32, String>,
    pub ungrouped: Option<Ungrouped>,
}

impl RawMesh {
    pub fn into_mesh<const D: usize>(mut self, weld: bool) -> Result<Mesh<D>> {
        self.drop_unused_nodes();
        let other_axes = self.flatten()?;
        let welded = if weld { self.weld() } else { 0 };
        self.merge_repeats();
        let nodes: Vec<Point<D>> = self.nodes.iter().map(resized).collect();

        let mut corners = Vec::new();
        let mut parents = Vec::new();
        for cell in &self.cells {
            split(&cell.corners, &nodes, &mut corners);
            parents.resize(corners.len() / (D + 1), cell);
        }
        let (regions, mut groups) = self.regions(&parents);
        if self.ungrouped == Some(Ungrouped::NoneDefined) {
            groups = entities(&parents);
        }
        let split = self.cells.iter().filter(|cell| cell.corners.len() > D + 1).count();
        let warnings = [
            other_axes,
            (welded > 0).then_some(Warning::Welded { nodes: welded }),
            (split > 0).then_some(Warning::Split { cells: split }),
        ];
        let mesh = Mesh::from_corners(nodes, corners)?;
        Ok(Mesh {
            marks: Arc::new(Marks { facet_groups: self.facet_groups(&mesh), ..Marks::default() }),
            regions: Arc::new(regions),
            groups: Arc::new(groups),
            ungrouped: self.ungrouped,
            warnings: warnings.into_iter().flatten().collect(),
            ..mesh
        })
    }

    /// Each element stands for the sides whose nodes it has.
    fn facet_groups<const D: usize>(&self, mesh: &Mesh<D>) -> Vec<FacetGroup> {
        if self.facets.is_empty() {
            return Vec::new();
        }
        let by_first_node =
            Buckets::new(mesh.nodes.len(), mesh.sides().map(|side| (mesh.facet_nodes(side)[0], side)));
        let mut groups = BTreeMap::new();
        for Polytope { corners, groups: tags, .. } in &self.facets {
            let known = corners.iter().filter(|&&node| node != NO_NODE);
            let mut sides: Vec<Side> =
                known.flat_map(|&node| by_first_node.of(node as usize)).copied().collect();
            sides.retain(|&side| mesh.facet_nodes(side).iter().all(|node| corners.contains(node)));
            for &tag in tags {
                let name = self.facet_names.get(&tag);
                let empty = || FacetGroup { tag, name: name.cloned(), sides: Vec::new(), strays: false };
                let group = groups.entry(tag).or_insert_with(empty);
                group.strays |= sides.is_empty();
                group.sides.extend(&sides);
            }
        }
        groups.into_values().collect()
    }

    fn renumber(&mut self, new: &[u32]) {
        for node in self.cells.iter_mut().chain(&mut self.facets).flat_map(|element| &mut element.corners) {
            *node = new.get(*node as usize).copied().unwrap_or(NO_NODE);
        }
    }

    fn drop_unused_nodes(&mut self) {
        let mut new = vec![NO_NODE; self.nodes.len()];
        self.cells.iter().flat_map(|cell| &cell.corners).for_each(|&node| new[node as usize] = 0);
        let mut kept = Vec::new();
        for (index, node) in new.iter_mut().zip(&self.nodes).filter(|(index, _)| **index == 0) {
            *index = kept.len() as u32;
            kept.push(*node);
        }
        self.nodes = kept;
        self.renumber(&new);
    }

    /// Moves the axes along which the mesh extends to the front, and clears the others.
    pub fn flatten(&mut self) -> Result<Option<Warning>> {
        let bounds = Bounds::of_points(self.nodes.iter().copied());
        let extent = |axis: usize| bounds.high[axis] - bounds.low[axis];
        let mut axes = [0, 1, 2];
        axes.sort_by(|&a, &b| extent(b).total_cmp(&extent(a)));
        let (kept, dropped) = axes.split_at_mut(self.dimension);
        kept.sort_unstable();

        // Some programs round their coordinates to single precision.
        let noise = |axis: usize| f64::from(f32::EPSILON) * bounds.high[axis].abs();
        let varies = |&&axis: &&usize| extent(axis) > FLAT * bounds.longest_side().0 + noise(axis);
        if let Some(&axis) = dropped.iter().find(varies) {
            let range = format!("{} runs from {} to {}", AXES[axis], bounds.low[axis], bounds.high[axis]);
            return Err(not_flat(self.dimension, &range));
        }
        for node in &mut self.nodes {
            *node = Point::from([0, 1, 2].map(|i| kept.get(i).map_or(0.0, |&axis| node[axis])));
        }
        let names: Vec<&str> = kept.iter().map(|&axis| AXES[axis]).collect();
        Ok((names != AXES[..names.len()]).then(|| Warning::OtherAxes { axes: names.join(" and ") }))
    }

    /// Merges the nodes at each place, and returns how many went.
    fn weld(&mut self) -> usize {
        let first = first_at_place(&self.nodes, &mut self.cells.iter().map(|cell| &cell.corners[..]));
        self.renumber(&first);
        self.drop_unused_nodes();
        first.len() - self.nodes.len()
    }

    /// Version 2 files list a cell once for each of its groups.
    fn merge_repeats(&mut self) {
        let mut seen: HashMap<Vec<u32>, usize> = HashMap::new();
        for cell in std::mem::take(&mut self.cells) {
            let mut key = cell.corners.clone();
            key.sort_unstable();
            let index = *seen.entry(key).or_insert(self.cells.len());
            match self.cells.get_mut(index) {
                Some(earlier) => earlier.groups.extend(cell.groups),
                None => self.cells.push(cell),
            }
        }
    }

    /// Each cell's region is its smallest group, so that a group of everything hides no material.
    fn regions(&self, cells: &[&Polytope]) -> (Vec<i32>, Vec<Group>) {
        let mut members: BTreeMap<i32, Vec<u32>> = BTreeMap::new();
        for (index, cell) in cells.iter().enumerate() {
            cell.groups.iter().for_each(|&tag| members.entry(tag).or_default().push(index as u32));
        }
        members.values_mut().for_each(Vec::dedup);
        let smallest =
            |cell: &&Polytope| cell.groups.iter().copied().min_by_key(|tag| (members[tag].len(), *tag));
        let regions: Vec<i32> = cells.iter().map(|cell| smallest(cell).unwrap_or(0)).collect();
        let group = |(tag, mut others): (i32, Vec<u32>)| {
            others.retain(|&cell| regions[cell as usize] != tag);
            Group { tag, name: self.names.get(&tag).cloned(), others }
        };
        let groups = members.into_iter().map(group).collect();
        (regions, groups)
    }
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
             Rotate a tilted plane into the xy-plane",
        ),
    }
}

/// A group for each entity.
fn entities(cells: &[&Polytope]) -> Vec<Group> {
    let mut members: BTreeMap<i32, Vec<u32>> = BTreeMap::new();
    for (index, cell) in cells.iter().enumerate().filter(|(_, cell)| cell.entity != 0) {
        members.entry(cell.entity).or_default().push(index as u32);
    }
    members.into_iter().map(|(tag, others)| Group { tag, name: None, others }).collect()
}

/// Appends the simplices of one cell.
fn split<const D: usize>(corners: &[u32], nodes: &[Point<D>], out: &mut Vec<u32>) {
    let faces: &[&[usize]] = match (D, corners.len()) {
        (2, 4) => return out.extend(split_quadrilateral(corners, nodes).as_flattened()),
        (3, 5) => &[&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        (3, 6) => &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
        (3, 8) => &[&[0, 1, 2, 3], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]],
        _ => return out.extend(corners),
    };
    // The cone from the lowest node over the faces without it. Each face is cut from its own lowest
    // node, so the cells on both sides of it agree.
    let tip = corners.iter().copied().min().unwrap_or(0);
    for face in faces {
        let mut face: Vec<u32> = face.iter().map(|&corner| corners[corner]).collect();
        let lowest = (0..face.len()).min_by_key(|&i| face[i]).unwrap_or(0);
        face.rotate_left(lowest);
        if face[0] != tip {
            out.extend(face[1..].windows(2).flat_map(|side| [tip, face[0], side[0], side[1]]));
        }
    }
}

/// Cuts along the diagonal that lies inside and gives the rounder triangles.
fn split_quadrilateral<const D: usize>(corners: &[u32], nodes: &[Point<D>]) -> [[u32; 3]; 2] {
    let halves = |from: usize| [[0, 1, 2], [0, 2, 3]].map(|half| half.map(|i| corners[(from + i) % 4]));
    let quality = |from: usize| {
        let [a, b] = halves(from).map(|half| Simplex::from_fn(|i| nodes[half[i] as usize]));
        let shape = |half: Simplex<D>| half.volume() / half.diameter().powi(2);
        shape(a).min(shape(b)) * (a.determinant() * b.determinant()).signum()
    };
    // The margin keeps round-off from choosing in a rectangle.
    halves(usize::from(quality(1) > quality(0) + 1e-6))
}
