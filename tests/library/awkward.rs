//! Meshes that are hard on an assembler.

use nonlocal_fem::prelude::*;

/// The same cells on other nodes.
fn rebuilt<const D: usize>(mesh: &Mesh<D>, nodes: Vec<Point<D>>, corners: &[usize]) -> Mesh<D> {
    // `Mesh::new` needs D + 1 as a constant, so go through a file.
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", nodes.len());
    for (index, node) in nodes.iter().enumerate() {
        let [x, y, z] = [0, 1, 2].map(|axis| if axis < D { node[axis] } else { 0.0 });
        text += &format!("{} {x:e} {y:e} {z:e}\n", index + 1);
    }
    text += &format!("$EndNodes\n$Elements\n{}\n", mesh.cell_count());
    for (cell, corners) in corners.chunks(D + 1).enumerate() {
        let nodes: String = corners.iter().map(|node| format!(" {}", node + 1)).collect();
        text += &format!("1 {} 1 {}{nodes}\n", [1, 2, 4][D - 1], mesh.region(cell));
    }
    let file = gmsh::File::parse((text + "$EndElements\n").as_bytes(), "rebuilt.msh").unwrap();
    let rebuilt: Mesh<D> = file.weld(false).mesh().unwrap();
    rebuilt.clone().with_collar(2).unwrap_or(rebuilt)
}

/// Doubles the nodes for which `on_slit` holds. They must share their last coordinate.
pub fn slit<const D: usize>(mesh: &Mesh<D>, on_slit: impl Fn(Point<D>) -> bool) -> Mesh<D> {
    let mut nodes = mesh.nodes().to_vec();
    let mut copies: Vec<usize> = (0..nodes.len()).collect();
    for (node, &point) in mesh.nodes().iter().enumerate().filter(|(_, point)| on_slit(**point)) {
        copies[node] = nodes.len();
        nodes.push(point);
    }
    let mut corners = Vec::new();
    for (index, cell) in mesh.cells().enumerate() {
        for node in mesh.cell_nodes(index).iter().map(|&node| node as usize) {
            let is_above = cell.barycenter()[D - 1] > nodes[node][D - 1];
            corners.push(if is_above { copies[node] } else { node });
        }
    }
    rebuilt(mesh, nodes, &corners)
}

/// A grid of `cells` a side, whose cells are 1/4 long, and `aspect` times thinner along the last axis.
pub fn stretched<const D: usize>(cells: usize, aspect: f64, horizon: f64) -> Mesh<D> {
    let mut corner = Point::from([cells as f64 / 4.0; D]);
    corner[D - 1] /= aspect;
    Grid::new([cells; D], horizon).between(Point::origin(), corner).mesh().unwrap()
}

/// Squeezes the domain's cells toward its lower side along the last axis, by t → t^`exponent`.
pub fn graded<const D: usize>(mesh: Mesh<D>, height: f64, exponent: f64) -> Mesh<D> {
    let squeeze = |mut point: Point<D>| {
        if (0.0..height).contains(&point[D - 1]) {
            point[D - 1] = height * (point[D - 1] / height).powf(exponent);
        }
        point
    };
    mesh.mapped(squeeze).unwrap()
}

/// The unit grid with a collar of at least `horizon`, and its nodes moved but for those in the domain's sides.
pub fn perturbed<const D: usize>(cells: usize, horizon: f64) -> Mesh<D> {
    let most = 0.15 / cells as f64;
    let moved = |point: Point<D>| {
        let phase = (0..D).map(|axis| point[axis] * [7919.0, 104_729.0, 1_299_709.0][axis]).sum::<f64>();
        let shift = |axis: usize| match point[axis] {
            0.0 | 1.0 => 0.0,
            _ => most * (phase * phase + axis as f64 * phase).sin(),
        };
        point + Vector::from_fn(|axis, _| shift(axis))
    };
    Mesh::unit_grid(cells, horizon + most).unwrap().mapped(moved).unwrap()
}
