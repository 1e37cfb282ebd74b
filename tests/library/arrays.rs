//! Meshes from arrays of any shape, with their groups.

use approx::assert_relative_eq;
use nonlocal_fem::{
    Warning,
    mesh::{Arrays, Shape},
    prelude::*,
};
use proptest::prelude::*;

use crate::support::{refused, seeded, surface_of, volume_of};

/// The corners of two unit cubes side by side. Node 4 i + 2 j + k lies at (i, j, k).
fn two_cubes() -> Arrays {
    let nodes: Vec<Point3> = (0..12).map(|n| [n / 4, n / 2 % 2, n % 2].map(f64::from).into()).collect();
    Arrays::new(&nodes)
}

const LEFT_CUBE: [usize; 8] = [0, 4, 6, 2, 1, 5, 7, 3];
const RIGHT_CUBE: [usize; 8] = [4, 8, 10, 6, 5, 9, 11, 7];

#[test]
fn collapsed_bricks_are_wedges_pyramids_and_tetrahedra() {
    for (corners, volume) in [
        ([0, 4, 6, 6, 1, 5, 7, 7], 1.0 / 2.0),
        ([0, 4, 6, 2, 1, 1, 3, 3], 1.0 / 2.0),
        ([0, 4, 6, 2, 1, 1, 1, 1], 1.0 / 3.0),
        ([0, 4, 6, 6, 1, 1, 1, 1], 1.0 / 6.0),
    ] {
        let mut arrays = two_cubes();
        arrays.add_cells(Shape::Hexahedron, &corners).unwrap();
        assert_relative_eq!(volume_of(&Mesh::<3>::from_arrays(arrays).unwrap(), |_: Point3| true), volume);
    }
    let mut flat = two_cubes();
    flat.add_cells(Shape::Hexahedron, &LEFT_CUBE).unwrap();
    flat.add_cells(Shape::Hexahedron, &[4, 8, 10, 6, 4, 8, 10, 6]).unwrap();
    refused(Mesh::<3>::from_arrays(flat), &["no volume"]);
}

proptest! {
    #![proptest_config(seeded(24))]

    /// A face that two cells cut differently would add to the surface.
    #[test]
    fn mixed_shapes_conform_in_any_numbering(order in Just((0..13).collect::<Vec<usize>>()).prop_shuffle()) {
        let mut nodes = [Point3::new(2.5, 0.5, 0.5); 13];
        (0..12).for_each(|n| nodes[order[n]] = [n / 4, n / 2 % 2, n % 2].map(|i| i as f64).into());
        let mut arrays = Arrays::new(&nodes);
        let mut add = |shape, corners: &[usize]| {
            arrays.add_cells(shape, &corners.iter().map(|&node| order[node]).collect::<Vec<_>>()).unwrap()
        };
        add(Shape::Wedge, &[0, 4, 6, 1, 5, 7, 0, 6, 2, 1, 7, 3]);
        add(Shape::Hexahedron, &RIGHT_CUBE);
        add(Shape::Pyramid, &[8, 10, 11, 9, 12]);
        arrays.add_node_set("all", 0..13).unwrap();
        let mesh = Mesh::<3>::from_arrays(arrays).unwrap();
        assert_relative_eq!(volume_of(&mesh, |_: Point3| true), 2.0 + 1.0 / 6.0, epsilon = 1e-14);
        assert_relative_eq!(surface_of(&mesh, "all").unwrap().measure, 9.0 + 2f64.sqrt(), epsilon = 1e-13);
    }
}

#[test]
fn groups_of_cells_facets_and_nodes_select_what_they_list() {
    let mut arrays = two_cubes();
    let both = arrays.add_cells(Shape::Hexahedron, &[LEFT_CUBE, RIGHT_CUBE].concat()).unwrap();
    let lid = arrays.add_cells(Shape::Quadrilateral, &[1, 5, 7, 3]).unwrap();
    arrays.add_group("all", both).unwrap();
    arrays.add_group((-7, "right"), [1]).unwrap();
    arrays.add_group("lid", lid).unwrap();
    arrays.add_facet_group(4, [[8, 9, 11, 10]]).unwrap();
    arrays.add_facet_group("wall", [[4, 5, 7, 6]]).unwrap();
    arrays.add_facet_group("diagonal", [[0, 1, 11, 10]]).unwrap();
    // The last node is a third corner of two other faces, of which no half may be chosen.
    arrays.add_node_set("end", [0, 1, 2, 3, 4]).unwrap();
    arrays.add_node_set("inside", [4, 5, 6, 7]).unwrap();
    let mesh = Mesh::<3>::from_arrays(arrays).unwrap();

    assert_eq!(
        mesh.to_string(),
        "Mesh in 3D: 12 points, 12 cells; groups of cells: \"all\" (tag 1), \"right\" (tag -7); groups of facets: \
         \"lid\" (tag 2), tag 4, \"wall\", \"diagonal\"; node sets: \"end\", \"inside\""
    );
    assert_eq!([mesh.region(0), mesh.region(11)], [1, -7]);
    for mesh in [mesh.refined().unwrap(), mesh.clone()] {
        assert_relative_eq!(volume_of(&mesh, "all"), 2.0, epsilon = 1e-14);
        assert_relative_eq!(volume_of(&mesh, -7), 1.0, epsilon = 1e-14);
        for (name, centre) in [("lid", [0.5, 0.5, 1.0]), ("4", [2.0, 0.5, 0.5]), ("end", [0.0, 0.5, 0.5])] {
            let surface = surface_of(&mesh, name).unwrap();
            assert_relative_eq!(surface.measure, 1.0, epsilon = 1e-14);
            assert_relative_eq!(surface.moment, centre.into(), epsilon = 1e-14);
        }
    }
    assert_eq!(mesh.clone().with_crack("wall").unwrap().nodes().len(), 16);
    refused(mesh.clone().with_crack("diagonal"), &["does not follow"]);
    refused(mesh.clone().with_crack("inside"), &["node set", "no facet on the boundary"]);
    refused(mesh.with_collar("end"), &["is a node set", "needs cells"]);
}

#[test]
fn what_is_mended_or_left_out_is_said() {
    let nodes =
        [[0, 0], [1, 0], [0, 1], [1, 0], [1, 1], [0, 1], [5, 5]].map(|node| node.map(f64::from).into());
    let mut arrays = Arrays::new::<2>(&nodes);
    arrays.add_cells(Shape::Triangle, &[0, 1, 2, 3, 4, 5, 2, 1, 0]).unwrap();
    arrays.add_cells(Shape::Line, &[4, 6]).unwrap();
    let welded = Mesh::<2>::from_arrays(arrays.clone()).unwrap();
    assert_eq!((welded.nodes().len(), welded.cell_count()), (4, 2));
    assert!(matches!(
        welded.warnings(),
        [Warning::Welded { nodes: 2, .. }, Warning::PassedOver { cells: 1, .. }]
    ));
    assert_eq!(Mesh::<2>::from_arrays(arrays.clone().weld(false)).unwrap().nodes().len(), 6);

    let unclear = Mesh::<2>::from_arrays(arrays.clone().unclear_tags(vec!["part".into(), "rank".into()]));
    refused(unclear.unwrap().with_collar(1), &["\"part\", \"rank\"", "regions"]);
    assert_eq!(Mesh::<2>::from_arrays(arrays.clone().regions(vec![-1, 3, 9, 9])).unwrap().region(1), 3);
    refused(Mesh::<2>::from_arrays(arrays.clone().regions(vec![1])), &["region tags"]);
    refused(Mesh::<3>::from_arrays(arrays.clone()), &["dimension 2, not 3"]);
    refused(Mesh::<2>::from_arrays(Arrays::new::<2>(&nodes)), &["no cells"]);
    refused(arrays.add_cells(Shape::Triangle, &[0, 1]), &["corners"]);
    refused(arrays.add_cells(Shape::Line, &[0, 7]), &["7"]);
    refused(arrays.add_group("far", [4]), &["under 4"]);
    refused(arrays.add_facet_group("far", [[0, 7]]), &["under 7"]);
    refused(arrays.add_node_set("far", [7]), &["under 7"]);
}
