//! From cells as files hold them to a conforming mesh of simplices.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use super::{
    Group, Mesh,
    tree::{Bounds, Sphere, Tree},
};
use crate::{
    error::{Error, Result, Warning},
    geometry::{Point, Simplex, resized},
};

/// A cell by its corners, in Gmsh's order, and the tags of its groups.
#[derive(Clone, Debug)]
pub(crate) struct Polytope {
    pub corners: Vec<u32>,
    pub groups: Vec<i32>,
}

/// Cells of one dimension and any shape, which may be listed twice and need not share their nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Soup {
    pub nodes: Vec<Point<3>>,
    pub cells: Vec<Polytope>,
    pub names: BTreeMap<i32, String>,
}

impl Soup {
    pub fn into_mesh<const D: usize>(mut self, weld: bool) -> Result<Mesh<D>> {
        self.drop_unused_nodes();
        self.check_flat(D)?;
        let welded = if weld { self.weld() } else { 0 };
        self.merge_repeats();
        let nodes: Vec<Point<D>> = self.nodes.iter().map(resized).collect();

        let (mut corners, mut parents) = (Vec::new(), Vec::new());
        for cell in &self.cells {
            split(&cell.corners, &nodes, &mut corners);
            parents.resize(corners.len() / (D + 1), cell);
        }
        let (regions, groups) = self.regions(&parents);
        let split = self.cells.iter().filter(|cell| cell.corners.len() > D + 1).count();
        let warnings = [
            (welded > 0).then_some(Warning::Welded { nodes: welded }),
            (split > 0).then_some(Warning::Split { cells: split }),
        ];
        Ok(Mesh {
            regions: Arc::new(regions),
            groups: Arc::new(groups),
            warnings: warnings.into_iter().flatten().collect(),
            ..Mesh::from_corners(nodes, corners)?
        })
    }

    fn renumber(&mut self, new: &[u32]) {
        self.cells.iter_mut().flat_map(|cell| &mut cell.corners).for_each(|node| *node = new[*node as usize]);
    }

    fn drop_unused_nodes(&mut self) {
        let mut new = vec![u32::MAX; self.nodes.len()];
        self.cells.iter().flat_map(|cell| &cell.corners).for_each(|&node| new[node as usize] = 0);
        let mut kept = Vec::new();
        for (index, node) in new.iter_mut().zip(&self.nodes).filter(|(index, _)| **index == 0) {
            *index = kept.len() as u32;
            kept.push(*node);
        }
        self.nodes = kept;
        self.renumber(&new);
    }

    /// The axes past the mesh's dimension must be constant.
    fn check_flat(&self, dimension: usize) -> Result<()> {
        let bounds = Bounds::of_points(self.nodes.iter().copied());
        let varies = |&axis: &usize| {
            let (low, high) = (bounds.low[axis], bounds.high[axis]);
            high - low > 1e-9 * bounds.longest_side().0 + 8.0 * f64::EPSILON * high.abs()
        };
        (dimension..3).find(varies).map_or(Ok(()), |axis| {
            let (name, low, high) = (["x", "y", "z"][axis], bounds.low[axis], bounds.high[axis]);
            let what = format!("the cells have dimension {dimension}, but {name} runs from {low} to {high}");
            let fix = "lay lines along x and surfaces in a plane of constant z. \
                       For a solid, mesh its volume (gmsh -3) and put that in a physical group";
            Err(Error::unsupported(what, fix))
        })
    }

    /// Merges nodes that are closer than a millionth of the shortest distance within their cells.
    fn weld(&mut self) -> usize {
        let mut tolerance = vec![f64::MAX; self.nodes.len()];
        for Polytope { corners, .. } in &self.cells {
            for (&a, &b) in
                corners.iter().flat_map(|a| corners.iter().map(move |b| (a, b))).filter(|(a, b)| a != b)
            {
                let distance = (self.nodes[a as usize] - self.nodes[b as usize]).norm();
                tolerance[a as usize] = tolerance[a as usize].min(1e-6 * distance);
            }
        }
        let mut first: Vec<u32> = (0..self.nodes.len() as u32).collect();
        let mut order = first.clone();
        let tree = Tree::sorting(&mut order, |node| Sphere::point(self.nodes[node as usize]));
        for (node, point) in self.nodes.iter().enumerate() {
            tree.visit(&Bounds::of_points([*point]), tolerance[node], 0..usize::MAX, |item| {
                let other = order[item] as usize;
                if other < node && (self.nodes[other] - point).norm() < tolerance[other].min(tolerance[node])
                {
                    first[node] = first[node].min(first[other]);
                }
            });
        }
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
