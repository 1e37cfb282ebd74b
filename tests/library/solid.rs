//! The linear peridynamic solid, the surface correction, and what is read from a solution.

use nalgebra::DMatrix;
use nonlocal_fem::{Warning, prelude::*};

use crate::{
    awkward::perturbed,
    problem::{Problem, Shape, over_ball},
    support::*,
};

/// With μ = 1.
pub fn material<const D: usize>(poisson_ratio: f64) -> Material<D> {
    Material::new(2.0 * (1.0 + poisson_ratio), poisson_ratio).unwrap()
}

fn solid<const D: usize>(horizon: f64, poisson_ratio: f64) -> Assembler<'static, D, Vector<D>> {
    Assembler::solid(horizon, material(poisson_ratio)).unwrap()
}

/// The unit box with no collar.
pub fn free_body<const D: usize>(cells: usize) -> Mesh<D> {
    let outside = |p: Point<D>| p.iter().any(|x| !(0.0..1.0).contains(x));
    perturbed::<D>(cells, 0.01).without(outside).unwrap().with_free_surface(|_| true)
}

fn strain<const D: usize>() -> Matrix<D> {
    Matrix::from_fn(|i, j| [[1.0, 0.3, -0.2], [0.3, -0.5, 0.4], [-0.2, 0.4, 0.7]][i][j])
}

fn stress<const D: usize>(material: Material<D>) -> Matrix<D> {
    strain::<D>() * 2.0 * material.mu() + Matrix::identity() * material.lambda() * strain::<D>().trace()
}

#[test]
fn materials_have_their_textbook_constants() {
    let close = |found: f64, expected: f64| assert!((found / expected - 1.0).abs() < 1e-14);
    close(Material::plane_strain(2.6, 0.3).unwrap().lambda(), 1.5);
    close(Material::plane_stress(2.6, 0.3).unwrap().lambda(), 2.0 * 1.5 / 3.5);
    close(Material::plane_stress(2.6, 0.3).unwrap().mu(), 1.0);
    for ratio in [-1.0, 0.5, f64::NAN] {
        refused(Material::<3>::new(1.0, ratio), &["Poisson's ratio", "under 1/2"]);
    }
    refused(Material::plane_stress(0.0, 0.3), &["Young's modulus"]);
    refused(BondBased::<3>::from_material(0.1, material(0.3)), &["1/4", "Assembler::solid"]);
    refused(BondBased::from_material(0.1, Material::plane_stress(1.0, 0.25).unwrap()), &["1/3"]);
    assert_eq!(
        BondBased::<3>::from_material(0.1, material(0.25)).unwrap(),
        BondBased::new(0.1, 1.0).unwrap()
    );
    BondBased::from_material(0.1, Material::plane_stress(1.0, 1.0 / 3.0).unwrap()).unwrap();
}

#[test]
fn the_solid_passes_the_patch_test() {
    fn check<const D: usize>(mesh: Mesh<D>, horizon: f64, tolerance: f64) {
        for ratio in [0.1, 0.4] {
            let problem = Problem::new(Shape::Linear, &BondBased::new(horizon, 1.0).unwrap());
            let error = l2_error(&solid(horizon, ratio), &mesh, &problem);
            println!("{D}D, ν = {ratio}: {error:e}");
            assert!(error < tolerance);
        }
    }
    check::<1>(perturbed(10, 0.5), 0.25, 1e-4);
    check::<2>(perturbed(10, 0.5), 0.25, 1e-4);
    check::<2>(Mesh::unit_grid(10, 0.6).unwrap(), 0.3, 1e-4);
    check::<3>(Mesh::unit_grid(3, 1.0).unwrap(), 0.5, 1e-3);
}

/// The L² errors on a wave along k and on one across it.
fn wave_errors<const D: usize>(mesh: &Mesh<D>, horizon: f64, ratio: f64) -> [f64; 2] {
    let k = Vector::<D>::from_fn(|axis, _| [2.5, 2.0, 1.5][axis]);
    let across = Vector::<D>::from_fn(|axis, _| [2.0, -2.5, 0.0][axis]).normalize();
    let m = over_ball::<D>(horizon, 1.0, &|z| z.norm());
    // The symbol of the bonds, for the share of z⊗z/r² that acts.
    let bonds = |share: &dyn Fn(f64) -> f64| {
        let integrand = |z: Vector<D>| {
            2.0 * (1.0 - (k.norm() * z[0]).cos()) * share(z[0].powi(2) / z.norm_squared()) / z.norm()
        };
        (D * (D + 2)) as f64 / m * over_ball(horizon, 1.0, &integrand)
    };
    let t = D as f64 / m * over_ball::<D>(horizon, 1.0, &|z| z[0] / z.norm() * (k.norm() * z[0]).sin());
    let waves = [
        (k.normalize(), bonds(&|along| along) + (material::<D>(ratio).lambda() - 1.0) * t * t),
        (across, bonds(&|along| (1.0 - along) / (D - 1) as f64)),
    ];
    let mut system = bare(&solid(horizon, ratio), mesh);
    waves.map(|(amplitude, symbol)| {
        let exact = |p: Point<D>| amplitude * k.dot(&p.coords).cos();
        system.set_data(|p| exact(p) * symbol, exact).unwrap();
        solution(&system).l2_error(exact)
    })
}

#[test]
fn waves_converge_at_the_rate_two() {
    fn check<const D: usize>(meshes: [Mesh<D>; 2], horizon: f64) {
        for ratio in [0.1, 0.4] {
            let [coarse, fine] = meshes.each_ref().map(|mesh| wave_errors(mesh, horizon, ratio));
            let rates = [0, 1].map(|wave| (coarse[wave] / fine[wave]).log2());
            println!("{D}D, ν = {ratio}: {fine:?} at the rates {rates:?}");
            assert!(rates.iter().all(|rate| (1.8..2.4).contains(rate)));
        }
    }
    check::<2>([10, 20].map(|cells| perturbed(cells, 0.4)), 0.2);
    check::<3>([4, 8].map(|cells| Mesh::unit_grid(cells, 0.5).unwrap()), 0.25);
}

#[test]
fn a_free_body_has_exactly_its_rigid_motions() {
    fn check<const D: usize>(cells: usize) {
        let mesh = free_body::<D>(cells);
        for ratio in [-0.95, 0.1, 0.49] {
            let plain = solid::<D>(1.5 / cells as f64, ratio);
            for assembler in [plain.clone(), plain.surface_correction()] {
                let system = bare(&assembler, &mesh);
                let matrix = dense(&system.matrix);
                let motions = DMatrix::from_columns(&system.null_space());
                assert_eq!(motions.ncols(), D * (D + 1) / 2);
                assert!((&matrix * &motions).amax() < 1e-12 * matrix.amax());
                assert!(distance(&matrix.transpose(), &matrix) < 1e-15);
                let lifted = &matrix / matrix.amax() + &motions * motions.transpose();
                let margin = DMatrix::identity(matrix.nrows(), matrix.nrows()) * 1e-7;
                assert!((lifted - margin).cholesky().is_some(), "{D}D, ν = {ratio}");
            }
        }
    }
    check::<1>(8);
    check::<2>(6);
    check::<3>(3);
}

#[test]
fn with_the_ratio_of_bonds_the_solid_is_bond_based() {
    let mesh = free_body::<2>(6);
    let bonds = bare(&Assembler::new(BondBased::new(0.3, 1.0).unwrap()), &mesh);
    assert_eq!(bare(&solid(0.3, 0.25), &mesh).matrix, bonds.matrix);
}

/// The largest error in the displacement of a free body under the tractions of a uniform stress.
fn under_uniform_stress<const D: usize>(
    assembler: &Assembler<'_, D, Vector<D>>,
    mesh: &Mesh<D>,
    ratio: f64,
) -> f64 {
    let mut system = bare(assembler, mesh);
    system.add_traction(|_: Point<D>| true, |_, normal| stress(material(ratio)) * normal).unwrap();
    let mut error = system.interpolate(|p| strain() * p.coords);
    for motion in system.null_space() {
        // A load that is spread under the surface has a small moment.
        system.load -= &motion * motion.dot(&system.load);
    }
    error -= system.solve().unwrap().values;
    system.null_space().iter().for_each(|motion| error -= motion * motion.dot(&error));
    error.amax()
}

#[test]
fn with_the_correction_a_uniform_stress_has_its_strain_up_to_the_surface() {
    fn check<const D: usize>(mesh: Mesh<D>, horizon: f64, ratio: f64, tolerance: f64) {
        let plain = solid(horizon, ratio);
        let without = under_uniform_stress(&plain, &mesh, ratio);
        let with = under_uniform_stress(&plain.surface_correction(), &mesh, ratio);
        println!("{D}D, ν = {ratio}: {without:e} without, {with:e} with");
        // In 1D the spread of the traction alone makes up for the missing bonds.
        assert!(with < tolerance && (D == 1 || 10.0 * with < without));
    }
    check::<1>(free_body(20), 0.2, 0.3, 1e-3);
    check::<2>(free_body(16), 0.2, 0.25, 2e-3);
    check::<2>(free_body(16), 0.2, 0.4, 1e-2);
    // The faces of a crack and of a hole are loaded too.
    let cracked = Mesh::<2>::unit_grid(16, f64::INFINITY).unwrap().with_free_surface(|_| true);
    let cracked = cracked.with_crack([Point2::new(0.25, 0.25), Point2::new(0.75, 0.25)]).unwrap();
    check(
        cracked.without(|p: Point2| (p - Point2::new(0.5, 0.625)).amax() < 0.125).unwrap(),
        0.2,
        0.25,
        1e-2,
    );
    check::<3>(Mesh::unit_grid(6, f64::INFINITY).unwrap().with_free_surface(|_| true), 0.35, 0.3, 2e-2);
}

#[test]
fn the_correction_serves_scalar_kernels() {
    for name in ["constant", "fractional-0.75"] {
        let system = bare(&Assembler::new(kernel(name, 0.2)).surface_correction(), &free_body::<2>(16));
        let u = system.interpolate(|p| 0.6 * p.x + 0.8 * p.y);
        let energy = u.dot(&system.matrix.times(&u).unwrap());
        assert!((energy - 1.0).abs() < 3e-3, "{name}: {energy}");
    }
}

#[test]
fn the_readings_of_a_uniform_strain_are_the_classical_ones() {
    fn check<const D: usize>(cells: usize) {
        let assembler = solid::<D>(1.6 / cells as f64, 0.35);
        let system = bare(&assembler, &free_body(cells));
        let u = system.field(&system.interpolate(|p| strain() * p.coords)).unwrap();
        let readings = assembler.readings(&u).unwrap();
        let middle = Point::from([0.5; D]);
        let energy = stress::<D>(material(0.35)).dot(&strain()) / 2.0;
        assert!((readings.dilatation.value(&middle).unwrap() - strain::<D>().trace()).abs() < 1e-9);
        assert!((readings.energy_density.value(&middle).unwrap() / energy - 1.0).abs() < 1e-9);
        assert_eq!(readings.broken_share.value(&Point::origin()), Some(0.0));
    }
    check::<1>(8);
    check::<2>(8);
    check::<3>(8);
}

#[test]
fn the_energy_density_sums_to_the_energy() {
    let mesh = Mesh::<2>::unit_grid(24, f64::INFINITY).unwrap().with_free_surface(|_| true);
    let mesh = mesh.without(|p: Point2| (p - Point2::new(0.5, 0.75)).amax() < 0.04).unwrap();
    let mesh = mesh.with_crack([Point2::new(0.25, 0.25), Point2::new(0.75, 0.25)]).unwrap();
    for assembler in [solid(0.15, 0.4), solid(0.15, 0.4).surface_correction()] {
        let system = bare(&assembler, &mesh);
        let values = system.interpolate(|p| Vector::from([p.x * p.y, (2.0 * p.x).sin() + p.y]));
        let readings = assembler.readings(&system.field(&values).unwrap()).unwrap();
        let density =
            |cell: Simplex<2>| cell.volume() * readings.energy_density.value(&cell.barycenter()).unwrap();
        let share =
            2.0 * mesh.cells().map(density).sum::<f64>() / values.dot(&system.matrix.times(&values).unwrap());
        assert!((share - 1.0).abs() < 5e-3, "{share}");

        // At a depth t under a long crack, it hides a segment of the disc.
        let t: f64 = 1.0 / 12.0 / 0.15;
        let broken = readings.broken_share.value(&Point2::new(0.5, 0.25 + 1.0 / 12.0)).unwrap();
        assert!(
            (broken - (t.acos() - t * (1.0 - t * t).sqrt()) / std::f64::consts::PI).abs() < 0.01,
            "{broken}"
        );
    }
}

#[test]
fn what_cannot_take_the_solid_or_the_correction_says_so() {
    let mesh = Mesh::<2>::unit_grid(5, 0.6).unwrap();
    let assembler = solid::<2>(0.3, 0.3);
    let none = |_| Vector::zeros();
    refused(try_bare(&assembler, &Mesh::unit_grid(5, 0.3).unwrap()), &["collar", "needs 0.6"]);
    refused(try_bare(&assembler.clone().space(Space::P2), &mesh), &["solid", "P1"]);
    refused(try_bare(&assembler.clone().ball(Polygon::diamond()), &mesh), &["solid", "round"]);
    refused(assembler.assemble_stencil(&mesh, none, none), &["solid", "CSR"]);
    refused(assembler.energy_error(&solution(&bare(&assembler, &mesh)), none), &["solid", "BondBased"]);
    refused(try_bare(&assembler.clone().memory_limit(10_000), &mesh), &["limit"]);
    let scalar = Assembler::new(kernel::<2>("constant", 0.3)).surface_correction();
    refused(try_bare(&scalar.space(Space::P0), &mesh), &["surface correction", "P1"]);
    let skew = FromFn::new(0.3, |bond: &Bond<2>| 2.0 + bond.x().x).unwrap();
    refused(
        try_bare(&Assembler::new(skew).surface_correction(), &mesh),
        &["surface correction", "symmetric"],
    );
    assert!(matches!(
        bare(&assembler, &free_body(5)).warnings().last(),
        Some(Warning::Singular { nullity: 3, .. })
    ));
}

#[test]
fn the_solid_has_the_same_bits_on_any_threads() {
    let mesh = free_body::<2>(20);
    let [one, three] =
        [1, 3].map(|threads| on_threads(threads, || bare(&solid(0.12, 0.1).surface_correction(), &mesh)));
    assert_eq!(one.matrix, three.matrix);
}
