//! Making, growing, refining and moving meshes.

use approx::assert_relative_eq;
use nonlocal_fem::prelude::*;
use proptest::prelude::*;

use crate::{problem::Shape, support::*};

fn volume<const D: usize>(mesh: &Mesh<D>, role: Role) -> f64 {
    mesh.cells()
        .enumerate()
        .filter(|(index, _)| mesh.role(*index) == role)
        .map(|(_, cell)| cell.volume())
        .sum()
}

/// The facet assembler passes this only on a mesh that conforms and has a full collar.
fn assert_sound<const D: usize>(mesh: &Mesh<D>, horizon: f64) {
    let problem = polynomial(Shape::Linear);
    let assembler = Assembler::facets(kernel("constant", horizon)).tolerance(1e-2);
    let system = assembler.assemble(mesh, |_| 0.0, |p| problem.solution(p)).unwrap();
    assert_eq!(system.warnings(), []);
    assert!(solution(&system).l2_error(|p| problem.solution(p)) < 1e-9);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_star_with_a_hole_gets_its_collar(
        radii in prop::collection::vec(0.55..1.5_f64, 5..14),
        hole in 0.02..0.25,
        size in 0.08..0.2,
        horizon in 0.005..0.5,
    ) {
        let step = std::f64::consts::TAU / radii.len() as f64;
        let outline: Vec<_> = radii
            .iter()
            .enumerate()
            .map(|(i, r)| Point2::new((step * i as f64).cos(), (step * i as f64).sin()) * *r)
            .collect();
        let square =
            [[1.0, 1.0], [1.0, -1.0], [-1.0, -1.0], [-1.0, 1.0]].map(|corner| Point2::from(corner) * hole);
        let mesh = Mesh::polygon(&outline, &[square.to_vec()], size)?;
        prop_assert!(mesh.longest_edge() < 2.0 * size);
        let area =
            (0..radii.len()).map(|i| radii[i] * radii[(i + 1) % radii.len()] * step.sin() / 2.0).sum::<f64>()
                - 4.0 * hole * hole;
        let grown = mesh.grow_collar(horizon)?;
        prop_assert!((volume(&grown, Role::Domain) - area).abs() < 1e-12);
        assert_sound(&grown, horizon);
    }
}

#[test]
fn a_plain_gmsh_mesh_grows_a_collar_in_any_unit() {
    let plain: Mesh<2> = gmsh::read(data("refused/no-groups.msh")).unwrap();
    let errors = [(1.0, 0.0), (1e-6, 0.0), (1e3, 1e8)].map(|(unit, shift)| {
        let mesh = plain
            .clone()
            .mapped(|p| p * unit + Vector::repeat(shift))
            .unwrap()
            .grow_collar(0.25 * unit)
            .unwrap();
        let problem = polynomial(Shape::Cubic);
        let back = |p: Point2| (p - Vector::repeat(shift)) / unit;
        let f = |p| problem.source(back(p)) / (unit * unit);
        let u = |p| problem.solution(back(p));
        solution(&Assembler::new(kernel("constant", 0.25 * unit)).assemble(&mesh, f, u).unwrap()).l2_error(u)
            / unit
    });
    assert!(errors.iter().all(|error| *error < 6e-3 && (error / errors[0] - 1.0).abs() < 0.02), "{errors:?}");
}

#[test]
fn units_and_origin_do_not_matter() {
    let mesh = read::<2>("disc.msh");
    let problem = polynomial(Shape::Cubic);
    for name in ["constant", "gaussian", "fractional-0.75"] {
        let errors = [(1.0, 0.0), (1e-9, 0.0), (1e6, 0.0), (1.0, 1e6)].map(|(unit, shift)| {
            let moved = mesh.clone().mapped(|p| p * unit + Vector::repeat(shift)).unwrap();
            let back = |p: Point2| (p - Vector::repeat(shift)) / unit;
            let f = |p| problem.source(back(p)) / (unit * unit);
            let u = |p| problem.solution(back(p));
            let kernel = || kernel(name, 0.25 * unit);
            [
                Assembler::new(kernel()).assemble(&moved, f, u),
                Assembler::facets(kernel()).assemble(&moved, f, u),
            ]
            .map(|system| solution(&system.unwrap()).l2_error(u) / unit)
        });
        errors.iter().for_each(|moved| assert_relative_eq!(moved[..], errors[0][..], max_relative = 1e-6));
    }
}

#[test]
fn shapes_that_cannot_be_meshed() {
    let square = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(Point2::from);
    refused(Mesh::polygon(&[square[0], square[2], square[1], square[3]], &[], 0.3), &["crosses"]);
    refused(
        Mesh::polygon(&square, &[square.map(|p| p * 0.1 + Vector::repeat(2.0)).to_vec()], 0.3),
        &["hole lies outside"],
    );
    refused(Mesh::polygon(&square, &[], 1e-7), &["cells", "units"]);
    refused(Mesh::polygon(&square, &[], 0.1).unwrap().grow_collar(100.0), &["cells", "units"]);
}

#[test]
fn an_inner_collar_and_refinement_in_each_dimension() {
    fn check<const D: usize>() {
        let mesh = Mesh::<D>::unit_grid(2, 0.5)
            .unwrap()
            .with_collar(|_| false)
            .unwrap()
            .with_inner_collar(0.5)
            .unwrap();
        let fine = mesh.refined().unwrap();
        assert_eq!(fine.cell_count(), mesh.cell_count() << D);
        for mesh in [mesh, fine] {
            assert_relative_eq!(volume(&mesh, Role::Domain), 1.0, max_relative = 1e-13);
            assert_relative_eq!(volume(&mesh, Role::Collar), f64::from((1 << D) - 1), max_relative = 1e-13);
            assert_sound(&mesh, 0.5);
        }
    }
    check::<1>();
    check::<2>();
    check::<3>();
    assert_sound(&read::<2>("disc.msh").with_inner_collar(0.3).unwrap(), 0.3);
}

#[test]
fn a_field_has_values_inside_the_mesh_only() {
    let mesh = read::<2>("disc.msh");
    let u = |p: Point2| p.x * p.y + p.x;
    let system =
        Assembler::new(kernel("constant", 0.25)).space(Space::P2).assemble(&mesh, |_| 0.0, u).unwrap();
    let field = system.field(&system.interpolate(u)).unwrap();
    for point in mesh.nodes().iter().copied().chain(mesh.cells().map(|cell| cell.barycenter())) {
        assert_relative_eq!(field.value(&point).unwrap(), u(point), epsilon = 1e-13);
    }
    assert_eq!(
        [Point2::new(9.0, 0.0), Point2::new(f64::NAN, 0.0)].map(|point| field.value(&point)),
        [None; 2]
    );
    assert_relative_eq!(
        field.l2_error(|p| u(p) + 2.0),
        2.0 * volume(&mesh, Role::Domain).sqrt(),
        max_relative = 1e-13
    );
}

#[test]
fn a_fresh_mesh_locates_points_from_many_threads() {
    use rayon::prelude::*;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(8).build().unwrap();
    for _ in 0..20 {
        let mesh = Mesh::<2>::unit_grid(40, 0.1).unwrap();
        let is_found = |cell: usize| mesh.locate(&mesh.cell(cell).barycenter()) == Some(cell);
        assert!(pool.install(|| (0..mesh.cell_count()).into_par_iter().all(is_found)));
    }
}

#[test]
fn parts_that_overlap_or_nearly_meet_get_no_collar() {
    let two_triangles = |low: f64, high: f64| {
        let nodes = [[-1.0, 0.0], [0.0, 0.0], [0.0, 1.0], [low, 0.1], [1.0, 0.0], [high, 0.9]];
        Mesh::new(nodes.map(Point2::from).to_vec(), &[[0, 1, 2], [3, 4, 5]]).unwrap().grow_collar(0.5)
    };
    refused(two_triangles(1e-5, 1e-5), &["mesh both sides together", "slit"]);
    refused(two_triangles(-0.02, 0.1), &["crosses", "mesh its parts together"]);
    assert_sound(&two_triangles(0.2, 0.2).unwrap().refined().unwrap().refined().unwrap(), 0.5);
}

#[test]
fn a_map_may_mirror_a_mesh_but_not_fold_it() {
    let mesh = Mesh::<2>::unit_grid(8, 0.25).unwrap();
    mesh.clone().mapped(|p| Point2::new(-p.x, p.y)).unwrap();
    refused(mesh.mapped(|p| Point2::new((p.x - 0.75).abs(), p.y)), &["the map folds the mesh", "one-to-one"]);
    let line = Mesh::<1>::unit_grid(8, 0.25).unwrap();
    refused(
        line.mapped(|p| if p.x == 0.5 { Point1::new(0.7) } else { p }),
        &["cell 6, which was at (0.5625)"],
    );
}

#[test]
fn a_group_of_the_other_kind_is_named_as_such() {
    let mesh: Mesh<2> = gmsh::read(data("cracked.msh")).unwrap();
    refused(mesh.clone().with_collar("end"), &["\"end\" holds facets", "layer of cells"]);
    refused(mesh.clone().with_rollers("crack", 0), &["holds facets"]);
    refused(mesh.with_crack("grip"), &["no group of facets \"grip\", since that group holds cells"]);
}
