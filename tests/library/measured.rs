//! Kernels that are not what they declare, or that are not smooth on the scale of the horizon.

use nalgebra::DMatrix;
use nonlocal_fem::{Warning, kernel::Tabulated, prelude::*};

use crate::{awkward::perturbed, solid::free_body, support::*};

fn by_cells<const D: usize>(kernel: impl Kernel<D>, mesh: &Mesh<D>) -> System<D> {
    bare(&Assembler::new(kernel), mesh)
}

fn exact<const D: usize>(kernel: impl Kernel<D>, mesh: &Mesh<D>) -> DMatrix<f64> {
    dense(&bare(&Assembler::facets(kernel), mesh).matrix)
}

/// The length under which a narrow kernel wants the edges, if the system has that warning.
fn needed_edge(warnings: &[Warning]) -> Option<f64> {
    warnings.iter().find_map(|warning| match warning {
        Warning::NarrowKernel { needed, .. } => Some(*needed),
        _ => None,
    })
}

#[test]
fn a_narrow_kernel_is_integrated_well_or_gets_a_warning() {
    fn check<const D: usize>(cells: usize, widths: &[f64]) {
        let h = 1.0 / cells as f64;
        let horizon = 3.5 * h;
        let mesh = perturbed::<D>(cells, horizon);
        for &width in widths {
            let ring = move |r: f64| (-((r - 0.7 * horizon) / (0.4 * width * h)).powi(2)).exp();
            let kernels = || -> [Box<dyn Kernel<D>>; 3] {
                [
                    Box::new(Gaussian::laplacian(horizon, width * h).unwrap()),
                    Box::new(PowerLaw::tempered_fractional(horizon, 0.4, 3.0 / (width * h)).unwrap()),
                    Box::new(Radial::new(horizon, ring).unwrap()),
                ]
            };
            for (kind, (kernel, same)) in kernels().into_iter().zip(kernels()).enumerate() {
                let system = by_cells(kernel, &mesh);
                let error = distance(&dense(&system.matrix), &exact(same, &mesh));
                let is_warned = needed_edge(system.warnings()).is_some();
                assert!(
                    if is_warned { error > 1e-4 } else { error < 5e-3 },
                    "{D}D, {kind}, {width}: {error:e}"
                );
            }
        }
    }
    check::<1>(20, &[0.02, 0.05, 0.1, 0.5, 1.0]);
    check::<2>(8, &[0.02, 0.25, 0.4, 0.6, 1.0, 2.0]);
    check::<3>(3, &[0.3, 2.0]);
}

#[test]
fn the_advice_for_a_narrow_kernel_works() {
    let kernel = Gaussian::laplacian(0.2, 0.03).unwrap();
    let mut mesh = Mesh::<2>::unit_grid(5, 0.2).unwrap().refined().unwrap();
    let warnings = by_cells(kernel, &mesh).warnings().to_vec();
    assert!(warnings[0].to_string().ends_with("or use the facet assembler"));
    while mesh.longest_edge() > 1.01 * needed_edge(&warnings).unwrap() {
        mesh = mesh.refined().unwrap();
    }
    let system = by_cells(kernel, &mesh);
    assert!(system.warnings().is_empty() && distance(&dense(&system.matrix), &exact(kernel, &mesh)) < 5e-3);

    // The facet assembler refuses a free surface, so there it is not advised. The FFT operator has the same limit.
    let open = free_body::<2>(16).with_collar(|p: Point2| p.x < 0.2).unwrap();
    let kernel = Gaussian::laplacian(0.15, 0.006).unwrap();
    let by_fft = Assembler::fft(kernel).assemble(&open, |_| 0.0, |_| 0.0).unwrap();
    for warnings in [by_cells(kernel, &open).warnings(), by_fft.warnings()] {
        assert!(needed_edge(warnings).is_some() && !warnings[0].to_string().contains("facet"));
    }
}

#[test]
fn a_kernel_that_is_narrow_in_one_region_or_place_is_noticed() {
    let mesh = Mesh::<2>::unit_grid(12, 0.25).unwrap();
    let narrow = Gaussian::laplacian(0.25, 0.01).unwrap();
    let wide = Gaussian::laplacian(0.25, 0.15).unwrap();
    let tags = (0..mesh.cell_count())
        .map(|cell| if Some(cell) == mesh.locate(&Point2::new(0.3, 0.4)) { 7 } else { 1 });
    let tagged = mesh.clone().with_regions(tags.collect()).unwrap();
    assert!(needed_edge(by_cells(ByRegion::new(wide).between([7, 7], narrow), &tagged).warnings()).is_some());

    assert!(needed_edge(by_cells(ByRegion::new(wide).between([1, 7], narrow), &tagged).warnings()).is_some());

    let in_corner = move |bond: &Bond<2>| {
        if bond.x().x + bond.y().x < 0.5 { narrow.value(bond) } else { wide.value(bond) }
    };
    assert!(needed_edge(by_cells(FromFn::new(0.25, in_corner).unwrap(), &mesh).warnings()).is_some());

    // A coefficient that jumps between cells does no harm.
    let coefficient = |p: Point2| if p.x < 0.5 { 1.0 } else { 100.0 };
    let layered = FromFn::new(0.25, |bond: &Bond<2>| coefficient(bond.x()) * coefficient(bond.y())).unwrap();
    assert_eq!(by_cells(layered, &mesh).warnings(), []);
}

#[test]
fn a_jump_in_a_radial_kernel_gets_a_ball_of_its_own() {
    fn check<const D: usize>(mesh: &Mesh<D>, horizon: f64) {
        let constant =
            |share: f64| dense(&by_cells(Constant::new(share * horizon, 1.0).unwrap(), mesh).matrix);
        let stepped = |profile: fn(f64) -> f64| {
            by_cells(Radial::new(horizon, move |r| profile(r / horizon)).unwrap(), mesh)
        };
        let stairs = stepped(|t| 2.0 * f64::from(t < 0.7) + f64::from(t < 0.85));
        assert!(distance(&dense(&stairs.matrix), &(constant(0.7) * 2.0 + constant(0.85))) < 1e-10);
        assert_eq!(stairs.warnings(), []);
        let ring = stepped(|t| f64::from(t > 0.7));
        assert!(distance(&dense(&ring.matrix), &(constant(1.0) - constant(0.7))) < 1e-10);

        let cut_short = by_cells(
            Radial::new(horizon, move |r| f64::from(r < 0.8 * horizon) / r.powi(D as i32 + 1)).unwrap(),
            mesh,
        );
        let expected = exact(PowerLaw::new(0.8 * horizon, -1.0 - D as f64, 1.0).unwrap(), mesh);
        assert!(distance(&dense(&cut_short.matrix), &expected) < 1e-3);
        // Under the cells' size, no ball helps.
        assert!(needed_edge(stepped(|t| f64::from(t < 0.1)).warnings()).is_some());
    }
    check(&perturbed::<1>(10, 0.4), 0.4);
    check(&perturbed::<2>(10, 0.45), 0.45);
    // Here one row is summed, and added to all.
    check(&Mesh::<2>::unit_grid(18, 0.25).unwrap(), 0.25);
}

#[test]
fn every_method_measures_the_order() {
    let mesh = perturbed::<2>(8, 0.4);
    for s in [0.25, 0.9, 0.99] {
        let honest = PowerLaw::fractional(0.4, s).unwrap();
        let order = 2.0 + 2.0 * s;
        let by_fft = |kernel: Box<dyn Kernel<2>>| {
            let system = Assembler::fft(kernel).assemble(&mesh, |_| 0.0, |_| 0.0).unwrap();
            written_out(&system.matrix, system.load.len())
        };
        let expected =
            [dense(&by_cells(honest, &mesh).matrix), exact(honest, &mesh), by_fft(Box::new(honest))];
        for declared in [None, Some(order - 0.3), Some(order.midpoint(4.0))] {
            let kernel = || {
                Declaring(
                    honest,
                    declared.map_or(Structure::RADIAL, |order| Structure::RADIAL.singular(order)),
                )
            };
            let system = by_cells(kernel(), &mesh);
            assert_eq!(system.warnings(), []);
            for (found, expected) in
                [dense(&system.matrix), exact(kernel(), &mesh), by_fft(Box::new(kernel()))]
                    .iter()
                    .zip(&expected)
            {
                assert!(distance(found, expected) < 1e-9, "{s}, {declared:?}");
            }
        }
        let general = by_cells(Declaring(honest, Structure::GENERAL), &mesh);
        assert!(distance(&dense(&general.matrix), &expected[0]) < 1e-7);

        let scaled =
            Radial::<2, _>::new(0.4, move |r| r.powf(-order)).unwrap().scaled_to_laplacian().unwrap();
        let bond = Bond::new(Point2::origin(), Vector::x() * 0.1, [0, 0]);
        assert!((scaled.value(&bond) / honest.value(&bond) - 1.0).abs() < 1e-10);
    }
}

#[test]
fn a_smooth_kernel_that_declares_a_singularity_keeps_its_warning() {
    let mesh = Mesh::<3>::unit_grid(2, 0.9).unwrap();
    let kernel = Declaring(Gaussian::laplacian(0.9, 0.3).unwrap(), Structure::RADIAL.singular(2.5));
    assert!(matches!(by_cells(kernel, &mesh).warnings(), [Warning::CoarseRules { .. }]));
}

#[test]
fn a_guard_against_division_by_zero_keeps_the_order() {
    let mesh = Mesh::<2>::unit_grid(12, 0.25).unwrap();
    let check = |order: f64, guard: f64| {
        let kernel = Radial::new(0.25, move |r: f64| (r + guard).powf(-order)).unwrap();
        let expected = exact(kernel, &mesh);
        [kernel, kernel.singular(order)].map(|kernel| {
            let system = by_cells(kernel, &mesh);
            (distance(&dense(&system.matrix), &expected), needed_edge(system.warnings()).is_some())
        })
    };
    assert!(check(3.5, 1e-6).iter().all(|(error, _)| *error < 2e-2));
    assert!(check(3.5, 1e-3)[1].0 < 2e-2);
    assert!(check(2.5, 1e-6).iter().all(|&(error, is_warned)| error < 1e-3 && !is_warned));
    // Near infinite energy, even so small a core takes a good part of the second moment.
    assert!(check(3.9, 1e-12).iter().all(|&(error, is_warned)| error > 2e-2 && is_warned));
}

#[test]
fn infinite_energy_is_refused_by_every_method() {
    let mesh = Mesh::<2>::unit_grid(4, 0.5).unwrap();
    for order in [4.0, 5.0] {
        let kernel = Radial::new(0.5, move |r: f64| r.powf(-order)).unwrap();
        for kernel in [kernel, kernel.singular(3.0)] {
            refused(try_bare(&Assembler::new(kernel), &mesh), &["energy is infinite"]);
            refused(try_bare(&Assembler::facets(kernel), &mesh), &["energy is infinite"]);
            refused(Assembler::fft(kernel).assemble(&mesh, |_| 0.0, |_| 0.0), &["energy is infinite"]);
            refused(
                Assembler::new(kernel).assemble_stencil(&mesh, |_| 0.0, |_| 0.0),
                &["energy is infinite"],
            );
            refused(kernel.scaled_to_laplacian(), &["second moment"]);
        }
    }
    let in_a_corner = variable_order(0.5, |p: Point2| if p.x > 0.75 && p.y > 0.75 { 1.1 } else { 0.5 });
    refused(try_bare(&Assembler::new(in_a_corner), &mesh), &["r^(−4.20)", "energy is infinite"]);
    let one_sided =
        FromFn::new(0.5, |bond: &Bond<2>| (bond.length() + 0.5 * bond.offset().x) * bond.length().powf(-4.2));
    refused(
        try_bare(&Assembler::new(one_sided.unwrap()), &mesh),
        &["γ(x, y) − γ(y, x)", "energy is infinite"],
    );

    // With a core, the same power is only a peak. So narrow a kernel is the Laplacian.
    let softened =
        Radial::new(0.5, |r: f64| (r * r + 1e-14).powf(-2.5)).unwrap().scaled_to_laplacian().unwrap();
    assert!((exact(softened, &mesh)[(0, 0)] - 4.0).abs() < 1e-3);
}

/// ∫ f over (0, 1), by the midpoint rule.
fn integral(f: impl Fn(f64) -> f64) -> f64 {
    (0..100_000).map(|i| f((f64::from(i) + 0.5) / 1e5)).sum::<f64>() / 1e5
}

#[test]
fn an_order_can_vary_in_space() {
    // For u = x, the bonds with the midpoint m have the energy (longest/δ)^(2 − 2s).
    let horizon = 0.1;
    let mesh = Mesh::<1>::unit_grid(40, f64::INFINITY).unwrap().with_free_surface(|_| true);
    for [low, high] in [[0.5, 0.95], [0.1, 0.9]] {
        let s = move |x: f64| low + (high - low) * x;
        let expected = integral(|m| (2.0 * m.min(1.0 - m) / horizon).min(1.0).powf(2.0 - 2.0 * s(m)));
        for structure in [Structure::GENERAL.symmetric(), Structure::GENERAL.singular(1.0 + 2.0 * high)] {
            let system = by_cells(Declaring(variable_order(horizon, |p: Point1| s(p.x)), structure), &mesh);
            let u = system.interpolate(|p| p.x);
            assert!((u.dot(&system.matrix.times(&u).unwrap()) / expected - 1.0).abs() < 2e-4);
        }
    }

    // In 2D an order for each half gives the rows of the constant order, wherever those see only one half.
    let mesh = Mesh::<2>::unit_grid(12, 0.25).unwrap();
    let halves = by_cells(variable_order(0.25, |p: Point2| if p.x < 0.5 { 0.3 } else { 0.95 }), &mesh);
    for (s, x) in [(0.3, 1.0 / 6.0), (0.95, 5.0 / 6.0)] {
        let expected = exact(Declaring(variable_order(0.25, move |_| s), Structure::RADIAL), &mesh);
        let row = halves.points().iter().position(|p| (p - Point2::new(x, 0.5)).norm() < 1e-9).unwrap();
        assert!(
            (dense(&halves.matrix).row(row) - expected.row(row)).norm() < 1e-3 * expected.row(row).norm()
        );
    }
}

#[test]
fn a_one_sided_kernel_has_its_drift() {
    // γ = (1 + sign(z)/2) r^(−α) gives −Lu = 2 ∫ z sign(z) r^(−α) dz = 4 δ^(2−α)/(2 − α) for u = x.
    let [horizon, order] = [0.2, 1.8_f64];
    let skewed = FromFn::new(horizon, |bond: &Bond<1>| {
        (1.0 + 0.5 * bond.offset().x.signum()) * bond.length().powf(-order)
    });
    let source = 2.0 * horizon.powf(2.0 - order) / (2.0 - order);
    let system =
        Assembler::new(skewed.unwrap()).assemble(&perturbed::<1>(20, horizon), |_| source, |p| p.x).unwrap();
    assert!(solution(&system).l2_error(|p| p.x) < 1e-4);
}

#[test]
fn a_false_declaration_gets_a_warning_and_is_not_used() {
    let mesh = Mesh::<2>::unit_grid(18, 0.2).unwrap();
    let check = |value: fn(&Bond<2>) -> f64, honest: Structure, declared: Structure, name: &str| {
        let kernel = FromFn::new(0.2, value).unwrap();
        let system = by_cells(kernel.with_structure(declared), &mesh);
        assert!(
            matches!(system.warnings(), [Warning::FalseDeclaration { declaration, .. }] if *declaration == name)
        );
        assert_eq!(system.matrix, by_cells(kernel.with_structure(honest), &mesh).matrix);
    };
    let symmetric = Structure::GENERAL.symmetric();
    check(|bond| 1.0 + f64::from(bond.offset().x > 0.1), Structure::GENERAL, symmetric, "symmetric");
    check(|bond| 3.0 + bond.x().x + bond.y().x, symmetric, Structure::RADIAL, "translation-invariant");
    check(
        |bond| 1.0 + bond.offset().x.powi(2),
        symmetric.translation_invariant(),
        Structure::RADIAL,
        "radial",
    );
    check(|bond| 1.0 + bond.length_squared(), Structure::RADIAL, Structure::RADIAL.constant(), "constant");

    let oblong = FromFn::new(0.2, |bond: &Bond<2>| 1.0 + bond.offset().x.powi(2))
        .unwrap()
        .with_structure(Structure::RADIAL);
    refused(try_bare(&Assembler::facets(oblong), &mesh), &["radial, and is so"]);
    refused(Assembler::fft(oblong).assemble(&mesh, |_| 0.0, |_| 0.0), &["radial"]);

    let sheared = FromFn::new(0.2, |_: &Bond<2>| Matrix::<2>::new(2.0, 1.0, 0.0, 2.0)).unwrap();
    let [found, expected] =
        [sheared.with_symmetric_values(), sheared].map(|kernel| bare(&Assembler::new(kernel), &mesh));
    assert!(found.matrix == expected.matrix && found.warnings().len() == 1);
}

#[test]
fn the_surface_correction_follows_the_kernel() {
    let plate =
        Grid::new([40, 10], f64::INFINITY).between(Point2::origin(), Point2::new(1.0, 0.25)).mesh().unwrap();
    let mesh = plate.with_collar(|p: Point2| p.x < 0.25).unwrap().with_free_surface(|_| true);
    let radial =
        |profile: fn(f64) -> f64| Box::new(Radial::new(0.2, profile).unwrap().scaled_to_laplacian().unwrap());
    let gaussian = Gaussian::laplacian(0.2, 0.05).unwrap();
    let kernels: [Box<dyn Kernel<2>>; 7] = [
        Box::new(Constant::laplacian(0.2).unwrap()),
        Box::new(gaussian),
        Box::new(PowerLaw::fractional(0.2, 0.75).unwrap()),
        Box::new(ByRegion::new(gaussian)),
        radial(|r| f64::from(r < 0.1)),
        radial(|r| 1.0 + 9.0 * f64::from(r < 0.13)),
        radial(|r| (0.15 - r).max(0.0)),
    ];
    // With a unit flux, u = x for any kernel that is scaled to the Laplacian.
    for (index, kernel) in kernels.into_iter().enumerate() {
        let mut system =
            Assembler::new(kernel).surface_correction().assemble(&mesh, |_| 0.0, |p| p.x).unwrap();
        system.add_traction(|p: Point2| p.x > 1.0 - 1e-9, |_, _| 1.0).unwrap();
        let error = (system.solve().unwrap().values - system.interpolate(|p| p.x)).amax();
        assert!(error < 5e-4, "{index}: {error:e}");
    }
}

#[test]
fn with_no_horizon_the_unit_of_length_does_not_matter() {
    let solve = |unit: f64| {
        let mesh = Mesh::<2>::unit_grid(5, f64::INFINITY).unwrap().mapped(|p| p * unit).unwrap();
        let profile = move |r: f64| (1.0 + (10.0 * r / unit).powi(2)).powf(-2.5);
        let table =
            Tabulated::new(f64::INFINITY, |radii| radii.iter_mut().for_each(|r| *r = profile(*r))).unwrap();
        let kernels: [Box<dyn Kernel<2>>; 4] = [
            Box::new(Radial::new(f64::INFINITY, profile).unwrap().scaled_to_laplacian().unwrap()),
            Box::new(table.scaled_to_laplacian::<2>().unwrap()),
            Box::new(Gaussian::laplacian(f64::INFINITY, 0.1 * unit).unwrap()),
            Box::new(PowerLaw::tempered_fractional(f64::INFINITY, 0.4, 10.0 / unit).unwrap()),
        ];
        kernels.map(|kernel| exact(kernel, &mesh))
    };
    let expected = solve(1.0);
    for unit in [1e-30, 1e-15, 1e10, 1e30] {
        for (index, (found, expected)) in solve(unit).iter().zip(&expected).enumerate() {
            assert!(distance(found, expected) < 1e-7, "{index} in {unit:e}");
        }
    }
}

#[test]
fn a_tail_that_underflows_takes_few_values() {
    let calls = std::sync::atomic::AtomicUsize::new(0);
    let tempered = |r: f64| {
        calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        (-2.8 * r.ln() - 10.0 * r).exp()
    };
    let scaled = Radial::<2, _>::new(f64::INFINITY, tempered).unwrap().scaled_to_laplacian().unwrap();
    assert!(calls.load(std::sync::atomic::Ordering::Relaxed) < 1_500_000);

    // (1/2) ∫ r² γ = π Γ(1.2)/10^1.2.
    let bond = Bond::new(Point2::origin(), Vector::x(), [0, 0]);
    let expected = (-10_f64).exp() * 10_f64.powf(1.2) / (std::f64::consts::PI * 0.918_168_742_399_760_6);
    for found in
        [scaled.value(&bond), PowerLaw::tempered_fractional(f64::INFINITY, 0.4, 10.0).unwrap().value(&bond)]
    {
        assert!((found / expected - 1.0).abs() < 1e-12);
    }
}
