//! The table of what works is true of the library, and of the manual.

use nonlocal_fem::{
    Remedy,
    assembly::{Feature, Feature::*, MethodKind},
    mesh::Hold,
    prelude::*,
};

use crate::{
    awkward::{perturbed, slit},
    problem::Unknown,
    support::*,
};

const HORIZON: f64 = 0.25;

/// One of the choices for a part of a problem, and the features that it brings.
struct Choice<T>(T, &'static [Feature]);

fn meshes() -> Vec<Choice<Mesh<1>>> {
    let grid = || Mesh::<1>::unit_grid(8, 2.0 * HORIZON).unwrap();
    let open = || grid().without(|p: Point1| p.x > 1.0).unwrap().with_free_surface(|_| true);
    vec![
        Choice(grid(), &[]),
        Choice(perturbed(8, 2.0 * HORIZON), &[IrregularMesh]),
        Choice(open(), &[IrregularMesh, FreeSurface]),
        Choice(
            slit(&open(), |p| p.x == 0.5).with_free_surface(|_| true),
            &[IrregularMesh, FreeSurface, Seam, LoosePart],
        ),
        Choice(slit(&grid(), |p| p.x == 0.5), &[IrregularMesh, Seam]),
        Choice(grid().with_crack(|p: Point1| p.x == 0.5).unwrap(), &[IrregularMesh, Barrier, Seam]),
        Choice(
            grid().with_rollers(|p: Point1| (0.0..0.2).contains(&p.x), 0).unwrap(),
            &[IrregularMesh, Rollers],
        ),
        Choice(
            open().with_support(|p: Point1| p.x == 1.0, Hold::All).unwrap(),
            &[IrregularMesh, FreeSurface, Support],
        ),
        Choice(grid().with_pin(Point1::new(0.5), Hold::All).unwrap(), &[IrregularMesh, Pin]),
    ]
}

type MakeKernel = fn() -> Box<dyn Kernel<1>>;

fn scalar_kernels() -> Vec<Choice<MakeKernel>> {
    fn general(value: fn(&Bond<1>) -> f64, structure: Structure) -> Box<dyn Kernel<1>> {
        Box::new(FromFn::new(HORIZON, value).unwrap().with_structure(structure))
    }
    vec![
        Choice(|| kernel("constant", HORIZON), &[]),
        Choice(|| kernel("fractional-0.75", HORIZON), &[StrongSingularity]),
        Choice(|| Box::new(PowerLaw::fractional(f64::INFINITY, 0.3).unwrap()), &[NoHorizon]),
        Choice(
            || general(|bond| 2.0 + bond.offset().x, Structure::GENERAL.translation_invariant()),
            &[NonradialKernel, NonsymmetricKernel],
        ),
        Choice(
            || general(|bond| 3.0 + bond.x().x + bond.y().x, Structure::GENERAL.symmetric()),
            &[NonradialKernel, VaryingKernel],
        ),
        Choice(
            || Box::new(Weighted::new(kernel("constant", HORIZON), |p: Point1| p.x.exp()).unwrap()),
            &[WeightedKernel],
        ),
        Choice(
            || Box::new(Fractional::new(f64::INFINITY, |p: Point1| 0.2 + 0.1 * p.x).unwrap().pointwise()),
            &[NoHorizon, NonradialKernel, VaryingKernel, NonsymmetricKernel],
        ),
    ]
}

#[derive(Clone, Copy)]
struct Options {
    space: Space,
    dirichlet: Dirichlet,
    blocks: usize,
}

impl Options {
    fn all() -> Vec<Choice<Self>> {
        let usual = Self { space: Space::P1, dirichlet: Dirichlet::Interpolated, blocks: 1 };
        vec![
            Choice(usual, &[]),
            Choice(Self { space: Space::P2, ..usual }, &[QuadraticSpace]),
            Choice(Self { space: Space::P0, ..usual }, &[DiscontinuousSpace]),
            Choice(Self { dirichlet: Dirichlet::Projected, ..usual }, &[ProjectedData]),
            Choice(Self { blocks: 2, ..usual }, &[Block]),
        ]
    }

    fn of<'a, U: Unknown<1>, M>(self, assembler: Assembler<'a, 1, U, M>) -> Assembler<'a, 1, U, M> {
        assembler.space(self.space).dirichlet(self.dirichlet).block(0, self.blocks)
    }
}

fn method_of<U: Unknown<1>>(system: Result<System<1, U, impl Operator>, Error>) -> Result<MethodKind, Error> {
    system.map(|system| system.method())
}

/// With the features that follow from others.
fn completed(features: &[Feature]) -> Vec<Feature> {
    let is_bare = !features.contains(&SurfaceCorrection) && !features.contains(&StrongSingularity);
    let is_regional = features.contains(&NoHorizon) && features.contains(&FreeSurface);
    features
        .iter()
        .copied()
        .chain(is_bare.then_some(BareSurface))
        .chain(is_regional.then_some(Regional))
        .collect()
}

/// A method refuses exactly where the table does, and advises exactly the others that the table allows.
#[track_caller]
fn check(method: MethodKind, outcome: Result<MethodKind, Error>, features: &[Feature]) {
    let features = &completed(features);
    match (method.check(features), outcome) {
        (Ok(()), Ok(found)) => assert_eq!(found, method),
        (Ok(()), Err(error)) => check_limit(&error, features),
        (Err(error), Ok(_)) => panic!("{method} took {features:?}, but the table says: {error}"),
        (Err(_), Err(error)) => {
            assert!(matches!(error, Error::Unsupported { .. }), "{error}");
            for (other, remedy) in [
                (MethodKind::Cells, Remedy::Cells),
                (MethodKind::Facets, Remedy::Facets),
                (MethodKind::Fft, Remedy::Fft),
                (MethodKind::Hierarchical, Remedy::Hierarchical),
            ] {
                let is_advised = error.remedies().contains(&remedy);
                assert_eq!(is_advised, other.check(features).is_ok(), "{other} for {features:?}: {error}");
            }
        }
    }
}

/// Whether a seam has infinite energy depends on whether bonds cross it, which the table does not know.
#[track_caller]
fn check_limit(error: &Error, features: &[Feature]) {
    let has_jump = features.contains(&Seam) && features.contains(&StrongSingularity);
    assert!(has_jump && error.to_string().contains("infinite energy"), "{features:?}: {error}");
}

/// The cell assembler, its factors, its stencil, and the automatic choice.
fn check_cells<U: Unknown<1>>(assembler: Assembler<'_, 1, U>, mesh: &Mesh<1>, features: &[Feature]) {
    let zero = |_| U::either(0.0, [0.0; 3]);
    for (assembler, more) in
        [(assembler.clone(), None), (assembler.surface_correction(), Some(SurfaceCorrection))]
    {
        let features = [features, more.as_slice()].concat();
        check(MethodKind::Cells, method_of(assembler.assemble(mesh, zero, zero)), &features);
        check(MethodKind::Factored, method_of(assembler.assemble_factored(mesh, zero, zero)), &features);
        check(MethodKind::Stencil, method_of(assembler.assemble_stencil(mesh, zero, zero)), &features);

        let order = [MethodKind::Facets, MethodKind::Cells, MethodKind::Fft, MethodKind::Hierarchical];
        let best = order.into_iter().find(|method| method.check(&completed(&features)).is_ok());
        check(
            best.unwrap_or(MethodKind::Cells),
            method_of(assembler.assemble_auto(mesh, zero, zero)),
            &features,
        );
    }
}

#[test]
fn each_method_does_what_the_table_says() {
    let solid = |material| Assembler::solid(HORIZON, material).unwrap();
    let elastic = [
        Choice(Assembler::new(BondBased::new(HORIZON, 1.0).unwrap()), &[Displacement]),
        Choice(solid(Material::rod(1.0).unwrap()), &[Displacement, Solid]),
        Choice(solid(Material::new(1.0, 0.4).unwrap()), &[Displacement, Solid, Dilatation]),
        Choice(
            Assembler::solid_by_region(HORIZON, [1, 2].map(|tag| (tag, Material::rod(tag.into()).unwrap())))
                .unwrap(),
            &[Displacement, Solid, Materials, SurfaceCorrection],
        ),
    ];
    for Choice(mesh, of_mesh) in meshes() {
        for Choice(options, of_options) in Options::all() {
            for Choice(kernel, of_kernel) in scalar_kernels() {
                let features = [of_mesh, of_options, of_kernel].concat();
                let zero = |_| 0.0;
                check_cells(options.of(Assembler::new(kernel())), &mesh, &features);
                let by_facets = options.of(Assembler::facets(kernel())).assemble(&mesh, zero, zero);
                check(MethodKind::Facets, method_of(by_facets), &features);
                let by_fft = options.of(Assembler::fft(kernel())).assemble(&mesh, zero, zero);
                check(MethodKind::Fft, method_of(by_fft), &features);
                let by_tree = options.of(Assembler::hierarchical(kernel())).assemble(&mesh, zero, zero);
                check(MethodKind::Hierarchical, method_of(by_tree), &features);
            }
            for Choice(assembler, of_kernel) in &elastic {
                check_cells(options.of(assembler.clone()), &mesh, &[of_mesh, of_options, of_kernel].concat());
            }
        }
    }
}

#[test]
fn a_large_problem_gets_an_operator_that_gives_the_matrixs_solution() {
    let constant = || kernel::<2>("constant", 0.2);
    let exact = |p: Point2| p.x * p.x;
    let auto = |assembler: Assembler<'_, 2>, mesh: &Mesh<2>| {
        let system = assembler.assemble_auto(mesh, |_| -2.0, exact).unwrap();
        assert!(solution(&system).l2_error(exact) < 3e-4);
        system.method()
    };
    assert_eq!(auto(Assembler::new(constant()), &Mesh::unit_grid(100, 0.2).unwrap()), MethodKind::Stencil);
    assert_eq!(auto(Assembler::new(constant()), &perturbed(100, 0.2)), MethodKind::Fft);
    // This one is small, but its matrix takes 17 MB.
    let mesh = perturbed(50, 0.2);
    assert_eq!(auto(Assembler::new(constant()), &mesh), MethodKind::Facets);
    assert_eq!(auto(Assembler::new(constant()).memory_limit(8_000_000), &mesh), MethodKind::Fft);
    let by_own_ball = Assembler::new(constant()).ball(NoCaps).memory_limit(8_000_000);
    refused(by_own_ball.assemble_auto(&mesh, |_| 0.0, |_| 0.0), &["the matrix", "over the limit"]);
}

#[test]
fn the_manual_has_the_table() {
    let mut table = String::from("| the problem has |");
    MethodKind::ALL.iter().for_each(|method| table += &format!(" {method} |"));
    table += &format!(" but not together with |\n|{}\n", " --- |".repeat(MethodKind::ALL.len() + 2));
    for &feature in Feature::ALL {
        let marks =
            MethodKind::ALL.iter().map(|method| if method.supports(feature) { " yes |" } else { " |" });
        let conflicts: Vec<String> = feature.conflicts().map(|other| format!(" {other}")).collect();
        table += &format!("| {feature} |{}{} |\n", marks.collect::<String>(), conflicts.join(";"));
    }
    assert!(include_str!("../../docs/choosing.md").contains(&table), "docs/choosing.md needs:\n{table}");
}
