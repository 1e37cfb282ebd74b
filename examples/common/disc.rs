//! The unit disc, as the literature on the fractional Laplacian meshes it.

use std::f64::consts::TAU;

use nonlocal_fem::prelude::*;

/// A hexagon's six triangles, split in four so many times. A new node moves to the mean radius of its edge's ends.
pub fn disc(levels: usize) -> Mesh<2> {
    let corners = (0..6).map(|i| f64::from(i) * TAU / 6.0).map(|angle| Point2::new(angle.cos(), angle.sin()));
    let cells: Vec<[usize; 3]> = (0..6).map(|i| [i, (i + 1) % 6, 6]).collect();
    let hexagon =
        Mesh::new(corners.chain([Point2::origin()]).collect(), &cells).expect("the cells are sound");
    (0..levels).fold(hexagon, |mesh, _| refined(&mesh))
}

fn refined(mesh: &Mesh<2>) -> Mesh<2> {
    let fine = mesh.refined().expect("the mesh is small");
    let old = mesh.nodes().len();
    // The old nodes come first, and those that share a cell with a new one are the ends of its edge.
    let mut ends = vec![Vec::new(); fine.nodes().len()];
    for corners in (0..fine.cell_count()).map(|cell| fine.cell_nodes(cell)) {
        for &end in corners.iter().filter(|&&node| (node as usize) < old) {
            corners.iter().for_each(|&node| ends[node as usize].push(end as usize));
        }
    }
    let radius = |end: Option<&usize>| end.map_or(0.0, |&end| mesh.nodes()[end].coords.norm());
    let mut radii = ends.iter().map(|ends| (radius(ends.iter().min()) + radius(ends.iter().max())) / 2.0);
    let moved = |point: Point2| {
        let direction = point.coords.try_normalize(0.0).unwrap_or_default();
        Point2::from(direction * radii.next().expect("each node is moved once"))
    };
    fine.mapped(moved).expect("the cells are sound")
}
