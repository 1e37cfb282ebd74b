//! Cracks and other barriers that no bond crosses.

use std::f64::consts::PI;

use nonlocal_fem::{Warning, prelude::*};

use crate::{problem::Unknown, recipes, solid::material, support::*};

fn segment(from: [f64; 2], to: [f64; 2]) -> [Point2; 2] {
    [from, to].map(Point2::from)
}

fn open_box<const D: usize>(cells: usize) -> Mesh<D> {
    Mesh::unit_grid(cells, f64::INFINITY).unwrap().with_free_surface(|_| true)
}

/// Moves the nodes, but keeps them in the box's sides and middle planes, and at its quarters along x.
fn bent<const D: usize>(mesh: Mesh<D>) -> Mesh<D> {
    let shift = |p: Point<D>, axis: usize| {
        0.012 * (4.0 * PI * p[axis]).sin() * (17.0 * p[(axis + 1) % D] + 1.0).sin()
    };
    mesh.mapped(|p| p + Vector::from_fn(|axis, _| shift(p, axis))).unwrap()
}

fn energy<const D: usize>(assembler: &Assembler<'_, D>, mesh: &Mesh<D>, axis: usize) -> f64 {
    let system = bare(assembler, mesh);
    let u = system.interpolate(|p| p[axis]);
    u.dot(&system.matrix.times(&u).unwrap())
}

#[test]
fn a_crack_loses_the_energy_of_the_closed_forms() {
    const HORIZON: f64 = 0.2;
    let assembler = Assembler::new(Constant::laplacian(HORIZON).unwrap());
    for mesh in [open_box::<2>(8), open_box(16), open_box(32), bent(open_box(12)), bent(open_box(24))] {
        let cracked = mesh.clone().with_crack(segment([0.25, 0.5], [0.75, 0.5])).unwrap();
        for (axis, factor) in [(0, 16.0), (1, 32.0)] {
            let lost = energy(&assembler, &mesh, axis) - energy(&assembler, &cracked, axis);
            let error = lost / (factor * 0.5 * HORIZON / (15.0 * PI)) - 1.0;
            println!("{} cells, along {axis}: {error:e}", mesh.cell_count());
            assert!(error.abs() < 5e-3);
        }
    }
}

/// A flat crack of area a loses a ∫ γ |z₃| (z·∇u)² dz, which is 5aδ/16 for u = x and twice that for u = z.
#[test]
fn so_does_a_square_crack_in_3d() {
    let assembler = Assembler::new(Constant::laplacian(0.25).unwrap());
    let mesh = open_box::<3>(8);
    let square = |p: Point3| p.z == 0.5 && (p.x - 0.5).abs().max((p.y - 0.5).abs()) < 0.25;
    let cracked = mesh.clone().with_crack(square).unwrap();
    assert_eq!(cracked.nodes().len(), mesh.nodes().len() + 9);
    for (axis, factor) in [(0, 5.0), (2, 10.0)] {
        let lost = energy(&assembler, &mesh, axis) - energy(&assembler, &cracked, axis);
        let error = lost / (factor * 0.25 * 0.25 / 16.0) - 1.0;
        assert!(error.abs() < 5e-3, "{axis}: {error:e}");
    }
}

fn assert_apart<const D: usize, U: Unknown<D>>(
    assembler: &Assembler<'_, D, U>,
    mesh: &Mesh<D>,
    is_above: impl Fn(Point<D>) -> bool,
) {
    let system = bare(assembler, mesh);
    let mut sides = vec![false; system.points().len()];
    for (index, cell) in mesh.cells().enumerate() {
        system
            .cell_points(index)
            .unwrap()
            .iter()
            .for_each(|&i| sides[i as usize] = is_above(cell.barycenter()));
    }
    let side = |unknown: u32| sides[unknown as usize / U::COMPONENTS];
    assert!(system.matrix.iter().all(|(_, (i, j))| side(i) == side(j)));
    assert_eq!(system.null_space().len(), if U::COMPONENTS == 1 { 2 } else { D * (D + 1) });
}

#[test]
fn a_cut_through_the_body_leaves_no_entry_across_it() {
    fn check<const D: usize>(mesh: Mesh<D>, horizon: f64) {
        let mesh = mesh.with_crack(|p: Point<D>| (p[D - 1] - 0.5).abs() < 1e-9).unwrap();
        let is_above = |p: Point<D>| p[D - 1] > 0.5;
        for name in ["constant", "gaussian", "fractional-0.75"] {
            assert_apart(&Assembler::new(kernel(name, horizon)), &mesh, is_above);
        }
        assert_apart(
            &Assembler::solid(horizon, material(0.4)).unwrap().surface_correction(),
            &mesh,
            is_above,
        );
    }
    check::<1>(open_box(10), 0.3);
    check::<2>(open_box(20), 0.15);
    check::<2>(bent(open_box(10)), 0.3);
    check::<3>(open_box(4), 0.4);

    let kinked = [
        segment([0.0, 0.25], [0.25, 0.25]),
        segment([0.25, 0.25], [0.75, 0.75]),
        segment([0.75, 0.75], [1.0, 0.75]),
    ];
    let mesh = open_box::<2>(8).with_crack(kinked).unwrap();
    let is_above = |p: Point2| p.y > p.x.clamp(0.25, 0.75);
    for ball in recipes::BALLS {
        assert_apart(
            &Assembler::new(kernel("constant", 0.4)).ball(recipes::ball(ball).unwrap()),
            &mesh,
            is_above,
        );
    }
    assert_apart(&Assembler::new(kernel("inverse-distance", 0.4)).space(Space::P2), &mesh, is_above);
    let stepped = |p: Point3| p.z == 0.5 && p.x < 0.5 || p.x == 0.5 && p.z > 0.5;
    let mesh = open_box::<3>(4).with_crack(stepped).unwrap();
    assert_apart(&Assembler::new(BondBased::new(0.4, 1.0).unwrap()), &mesh, |p| p.z > 0.5 && p.x < 0.5);
}

/// The same bonds, dropped by a kernel that tries each against a segment.
#[test]
fn a_crack_and_a_notch_drop_the_bonds_that_a_kernel_would() {
    let plain = bent(open_box::<2>(16));
    let crosses = |bond: &Bond<2>, height: f64, ends: std::ops::Range<f64>| {
        let t = (height - bond.x().y) / bond.offset().y;
        (0.0..1.0).contains(&t) && ends.contains(&(bond.x().x + t * bond.offset().x))
    };
    let compare = |blocked: Mesh<2>, open: Mesh<2>, is_cut: &(dyn Fn(&Bond<2>) -> bool + Sync)| {
        let gamma = |bond: &Bond<2>| 2.0 + bond.x().x;
        let fine = Gauss::new(12);
        let assemble = |mesh: &Mesh<2>, cuts: bool| {
            let kernel =
                FromFn::new(0.3, move |bond: &Bond<2>| if cuts && is_cut(bond) { 0.0 } else { gamma(bond) });
            dense(&bare(&Assembler::new(kernel.unwrap()).outer(fine).inner(fine), mesh).matrix)
        };
        let expected = assemble(&open, true);
        let [near, far] = [blocked, open].map(|mesh| distance(&assemble(&mesh, false), &expected));
        println!("{near:e} with the barrier, {far:e} without");
        assert!(near < 1e-4 && far > 2e-3);
    };
    // One facet has no node to double.
    let grid = open_box::<2>(16);
    let short = grid.clone().with_crack(segment([0.5, 0.5], [0.5625, 0.5])).unwrap();
    compare(short, grid, &|bond| crosses(bond, 0.5, 0.5..0.5625));
    let notched = plain.without(|p: Point2| p.x < 0.25 && (0.5..0.75).contains(&p.y)).unwrap();
    let blocked = notched.clone().with_barrier(|_: Point2| true).unwrap();
    compare(blocked, notched, &|bond| crosses(bond, 0.5, 0.0..0.25) || crosses(bond, 0.75, 0.0..0.25));
}

#[test]
fn a_grid_with_a_crack_gives_the_general_matrix() {
    fn check<const D: usize>(cells: usize, horizon: f64) {
        let crack = |p: Point<D>| p[D - 1] == 0.5 && p[0] < 0.5;
        let mesh = open_box::<D>(cells).with_crack(crack).unwrap();
        let kernel = BondBased::<D>::new(horizon, 1.0).unwrap();
        // With no promise of translation invariance, each pair is integrated.
        let [copied, integrated] =
            [bare(&Assembler::new(kernel), &mesh), bare(&Assembler::new(ByRegion::new(kernel)), &mesh)];
        let distance = distance(&dense(&copied.matrix), &dense(&integrated.matrix));
        assert!(distance < 1e-4, "{D}D: {distance:e}");
    }
    check::<2>(18, 0.16);
    check::<3>(4, 0.4);
}

/// A square of eight triangles, with the groups "crack" along y = 1 from x = 0 to 1, and "stray" across a cell.
fn file(is_doubled: bool) -> gmsh::File {
    let nodes: String = (0..9).map(|i| format!("{} {} {} 0\n", i + 1, i % 3, i / 3)).collect();
    let upper = if is_doubled { 10 } else { 4 };
    let cells =
        [[1, 2, 5], [1, 5, 4], [2, 3, 6], [2, 6, 5], [upper, 5, 8], [upper, 8, 7], [5, 6, 9], [5, 9, 8]];
    let cells: String = cells.iter().map(|[a, b, c]| format!("1 2 2 1 1 {a} {b} {c}\n")).collect();
    let text = format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 1 \"crack\"\n1 2 \"stray\"\n2 1 \"plate\"\n$EndPhysicalNames\n\
         $Nodes\n10\n{nodes}10 0 1 0\n$EndNodes\n$Elements\n10\n1 1 2 1 1 4 5\n2 1 2 2 2 2 4\n{cells}$EndElements\n"
    );
    gmsh::File::parse(text.as_bytes(), "cracked.msh").unwrap()
}

#[test]
fn all_ways_to_name_a_crack_agree() {
    let assembler = Assembler::new(kernel::<2>("fractional-0.75", 1.5));
    let read =
        |is_doubled, weld| file(is_doubled).weld(weld).mesh::<2>().unwrap().with_free_surface(|_| true);
    let measure = |mesh: Result<Mesh<2>, Error>| {
        let mesh = mesh.unwrap();
        (mesh.nodes().len(), energy(&assembler, &mesh, 1))
    };
    let agree = |a: (usize, f64), b: (usize, f64)| {
        assert!(a.0 == b.0 && (a.1 / b.1 - 1.0).abs() < 1e-9, "{a:?} {b:?}")
    };
    let ends = segment([-5.0, 1.0], [1.0, 1.0]);
    let expected = measure(read(false, true).with_crack("crack"));
    assert_eq!(expected.0, 10);
    agree(measure(read(false, true).with_crack(ends)), expected);
    agree(measure(read(true, true).with_crack(1)), expected);
    agree(measure(read(true, false).with_crack(["crack"])), expected);
    agree(measure(read(false, true).with_crack("1").unwrap().with_crack(ends)), expected);

    let fine = read(false, true).refined().unwrap();
    let expected = measure(fine.clone().with_crack(ends));
    agree(measure(fine.with_crack("crack")), expected);
    agree(measure(read(false, true).with_crack("crack").unwrap().refined()), expected);
    let corner = |p: Point2| p.x > 1.0 && p.y < 1.0;
    let expected = measure(read(false, true).without(corner).unwrap().with_crack("crack"));
    agree(measure(read(false, true).with_crack(ends).unwrap().without(corner)), expected);
    let grown = file(false).mesh::<2>().unwrap().grow_collar(1.5).unwrap().with_crack("crack").unwrap();
    assert!(
        !bare(&assembler, &grown)
            .warnings()
            .iter()
            .any(|warning| matches!(warning, Warning::Singular { .. }))
    );
}

#[test]
fn a_crack_that_does_not_follow_facets_is_refused() {
    let mesh = Mesh::<2>::unit_grid(10, 0.2).unwrap();
    let off = ["does not follow", "facets", "BooleanFragments"];
    for ends in
        [segment([0.2, 0.55], [0.8, 0.55]), segment([0.2, 0.5], [0.73, 0.5]), segment([0.2, 0.8], [0.8, 0.2])]
    {
        refused(mesh.clone().with_crack(ends), &off);
    }
    refused(mesh.clone().with_crack(|p: Point2| (p.y - 0.55).abs() < 1e-9), &off);
    refused(mesh.clone().with_crack(|p: Point2| (p.y - 0.53).abs() < 1e-9), &off);
    refused(mesh.clone().with_crack(|p: Point2| p.y == 0.5 && p.x < 0.73), &off);
    refused(mesh.clone().with_crack(segment([0.5, 0.5], [0.5, 0.5])), &["length"]);
    refused(mesh.clone().with_barrier(|p: Point2| p.y == 0.5), &["no facet", "boundary"]);
    refused(mesh.with_crack("collar"), &["no group of facets", "Physical Curve"]);
    refused(file(false).mesh::<2>().unwrap().with_crack("stray"), &off);
    refused(file(false).mesh::<2>().unwrap().with_crack("plate"), &["\"crack\" (tag 1)"]);
}

#[test]
fn what_cannot_block_bonds_says_so() {
    let mesh = Mesh::<2>::unit_grid(10, 0.2).unwrap().with_crack(segment([0.2, 0.5], [0.3, 0.5])).unwrap();
    let constant = Constant::laplacian(0.2).unwrap();
    refused(try_bare(&Assembler::facets(constant), &mesh), &["crack", "Assembler::new"]);
    refused(Assembler::fft(constant).assemble(&mesh, |_| 0.0, |_| 0.0), &["crack", "Assembler::new"]);
    refused(Assembler::new(constant).assemble_stencil(&mesh, |_| 0.0, |_| 0.0), &["crack"]);
    refused(
        try_bare(&Assembler::facets(PowerLaw::fractional(f64::INFINITY, 0.5).unwrap()), &mesh),
        &["crack"],
    );
    refused(mesh.grow_collar(0.2), &["grow it first"]);
}

#[test]
fn a_segment_may_end_a_rounding_away_from_its_nodes() {
    let mesh =
        Grid::new([12; 2], f64::INFINITY).between(Point2::origin(), Point2::new(1.2, 1.2)).mesh().unwrap();
    for start in 1..9 {
        let [left, right] = [start, start + 3].map(|i| [f64::from(i) / 10.0, 0.6]);
        for ends in [segment(left, right), segment(right, left)] {
            assert_eq!(mesh.clone().with_crack(ends).unwrap().nodes().len(), mesh.nodes().len() + 2);
        }
    }
}

#[test]
fn a_barrier_parts_what_touches_at_one_node() {
    let hinged = open_box::<2>(6).without(|p: Point2| (p.x < 0.5) != (p.y < 0.5)).unwrap();
    let parted = hinged.with_barrier(|_: Point2| true).unwrap();
    assert_eq!(bare(&Assembler::new(BondBased::new(0.4, 1.0).unwrap()), &parted).null_space().len(), 6);
}
