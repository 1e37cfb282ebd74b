//! Laws that need no reference, on combinations of features that are drawn at random.
//!
//! `COMBINATIONS=5000 cargo test combinations -- --nocapture` draws more.

use nalgebra::DMatrix;
use nonlocal_fem::{
    Warning,
    assembly::{Feature, Method, MethodKind},
    prelude::*,
};
use proptest::{prelude::*, sample::select, strategy::ValueTree, test_runner::TestRunner};

use crate::{
    awkward::{graded, slit, stretched},
    problem::Unknown,
    solid::material,
    support::*,
};

/// What the rules on cells may miss without a warning, in the matrix and in the patch test.
const RULES_ERROR: f64 = 5e-3;

const KERNELS: [&str; 16] = [
    "constant",
    "parabolic",
    "gaussian",
    "inverse-distance",
    "fractional-0.25",
    "fractional-0.75",
    "tempered",
    "peaked",
    "stepped",
    "stepped and singular",
    "steeply tempered",
    "variable order",
    "bond",
    "by region",
    "solid",
    "no horizon",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Plain,
    Stretched(f64),
    Graded(f64),
}

/// What a scalar kernel says of itself.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Declaration {
    Honest,
    NoOrder,
    LowOrder,
    HighOrder,
    /// It claims to be radial and constant.
    Everything,
}

#[derive(Clone, Copy, Debug)]
struct Case {
    dimension: usize,
    kernel: &'static str,
    /// Where a peak ends or a step lies, in horizons.
    width: f64,
    declaration: Declaration,
    space: Space,
    by_facets: bool,
    single_precision: bool,
    shape: Shape,
    has_slit: bool,
    /// Whether no bond crosses the slit's facets.
    has_crack: bool,
    /// Whether the collar's lower part holds only the last component.
    has_rollers: bool,
    corrects_surface: bool,
    /// The horizon over the longest edge, or in 3D the square of that.
    ratio: f64,
    unit: f64,
    /// The distance from the origin, in `unit`.
    shift: f64,
}

#[derive(Debug, PartialEq)]
enum Outcome {
    Passed,
    Warned,
    Refused,
    Broke(String),
}

fn cases() -> impl Strategy<Value = Case> {
    let shape = prop_oneof![
        Just(Shape::Plain),
        (2.0..12.0).prop_map(Shape::Stretched),
        (1.5..4.0).prop_map(Shape::Graded)
    ];
    let choices = (
        select(&[1, 1, 1, 2, 2, 2, 2, 3][..]),
        select(&KERNELS[..]),
        select(&[Space::P1, Space::P1, Space::P1, Space::P0, Space::P2, Space::DiscontinuousP1][..]),
        prop::bool::weighted(0.25),
        prop::bool::weighted(0.25),
    );
    let place = (select(&[1.0, 1.0, 1e-9, 1e6][..]), select(&[0.0, 0.0, 1e5][..]));
    let features = prop::array::uniform4(prop::bool::weighted(0.25));
    let declarations = {
        use Declaration::*;
        select(&[Honest, Honest, Honest, NoOrder, LowOrder, HighOrder, Everything][..])
    };
    (choices, shape, features, 0.8..2.6, place, 0.05..0.95, declarations).prop_map(
        |(choices, shape, features, ratio, (unit, shift), width, declaration)| {
            let (dimension, kernel, space, by_facets, single_precision) = choices;
            // In 3D, flat cells need too many points for a closure, and too wide a collar for the solid.
            let is_slow =
                dimension == 3 && ["stepped and singular", "variable order", "solid"].contains(&kernel);
            let shape = if is_slow { Shape::Plain } else { shape };
            let [has_slit, has_crack, has_rollers, corrects_surface] = features;
            Case {
                dimension,
                kernel,
                width,
                declaration,
                space,
                by_facets,
                single_precision,
                shape,
                has_slit,
                has_crack,
                has_rollers,
                corrects_surface,
                ratio,
                unit,
                shift,
            }
        },
    )
}

impl Case {
    /// Its rows in the table of what works, but for the correction.
    fn features(&self) -> Vec<Feature> {
        let varies = ["by region", "variable order"].contains(&self.kernel);
        // A kernel that varies keeps a declared order as its bound. In 1D, that of the regions is then 2.
        let declares_strong = varies && self.declaration == Declaration::HighOrder && self.dimension == 1;
        let is_strong =
            ["fractional-0.75", "tempered", "variable order"].contains(&self.kernel) || declares_strong;
        let tests = [
            (Feature::IrregularMesh, true),
            (Feature::Displacement, ["bond", "solid"].contains(&self.kernel)),
            (Feature::Solid, self.kernel == "solid"),
            (Feature::Dilatation, self.kernel == "solid"),
            (Feature::NoHorizon, self.kernel == "no horizon"),
            (Feature::Regional, self.kernel == "no horizon" && self.has_rollers),
            (Feature::NonradialKernel, varies),
            (Feature::VaryingKernel, varies),
            (Feature::StrongSingularity, is_strong),
            (Feature::DiscontinuousSpace, [Space::P0, Space::DiscontinuousP1].contains(&self.space)),
            (Feature::QuadraticSpace, self.space == Space::P2),
            (Feature::ThreeDimensions, self.dimension == 3),
            (Feature::Rollers, self.has_rollers),
            (Feature::FreeSurface, self.has_rollers),
            (Feature::Barrier, self.has_crack),
            (Feature::Seam, self.has_crack || self.has_slit),
        ];
        tests.into_iter().filter_map(|(feature, holds)| holds.then_some(feature)).collect()
    }

    /// The `result` of a `method`, which must be a refusal if and only if the table says so. Two limits are not in
    /// the table, since they depend on more than the features.
    fn as_the_table_says<T>(&self, method: MethodKind, result: Result<T, Error>) -> Result<T, Outcome> {
        let mut features = self.features();
        features.extend(
            (self.corrects_surface && method == MethodKind::Cells).then_some(Feature::SurfaceCorrection),
        );
        let can_jump = self.has_slit && features.contains(&Feature::StrongSingularity);
        let is_limit = |error: &Error| {
            let says = |words| error.to_string().contains(words);
            can_jump && says("infinite energy")
                || method == MethodKind::Fft && self.shape != Shape::Plain && says("too graded")
        };
        match (method.check(&features), result) {
            (Ok(()), Ok(result)) => Ok(result),
            (Err(_), Err(Error::Unsupported { .. })) => Err(Outcome::Refused),
            (Ok(()), Err(error)) if is_limit(&error) => Err(Outcome::Refused),
            (Err(error), Ok(_)) => Err(Outcome::Broke(format!("{method} did not refuse: {error}"))),
            (_, Err(error)) => Err(Outcome::Broke(format!("{method} refused for no good reason: {error}"))),
        }
    }
}

/// A case with its mesh.
struct Trial<const D: usize> {
    case: Case,
    mesh: Mesh<D>,
    horizon: f64,
}

fn law(holds: bool, name: &str, measured: f64) -> Result<(), Outcome> {
    if holds { Ok(()) } else { Err(Outcome::Broke(format!("{name}: {measured:e}"))) }
}

impl<const D: usize> Trial<D> {
    fn new(case: Case) -> Self {
        let cells = [8, 4, 2][D - 1];
        let grid = |horizon: f64| {
            // In 3D, milder shapes keep the collar small.
            let mild = |value: f64| if D == 3 { value.sqrt() } else { value };
            let aspect = if let Shape::Stretched(aspect) = case.shape { mild(aspect) } else { 1.0 };
            let height = cells as f64 / 4.0 / aspect;
            let mut mesh = stretched::<D>(cells, aspect, horizon);
            if case.has_slit {
                mesh = slit(&mesh, |p| (p[D - 1] / height - 0.5).abs() < 1e-9 && (D == 1 || p[0] == 0.25));
            }
            if case.has_crack {
                let on_crack = |p: Point<D>| {
                    (p[D - 1] / height - 0.5).abs() < 1e-9 && (D == 1 || (0.0..0.5).contains(&p[0]))
                };
                mesh = mesh.with_crack(on_crack).unwrap();
            }
            if case.has_rollers {
                let component = if ["bond", "solid"].contains(&case.kernel) { D - 1 } else { 0 };
                // Rollers make unknowns. In 3D only those under the body, or the dense matrices grow too large.
                let is_under =
                    |p: Point<D>| p[D - 1] < 0.0 && (D < 3 || p.iter().all(|x| (-0.25..0.5).contains(x)));
                mesh = mesh.with_rollers(is_under, component).unwrap();
            }
            if let Shape::Graded(exponent) = case.shape { graded(mesh, height, mild(exponent)) } else { mesh }
        };
        let ratio = if D == 3 { case.ratio.sqrt() } else { case.ratio };
        let horizon = ratio * grid(0.01).longest_edge();
        let mesh = grid(if case.kernel == "solid" { 2.0 * horizon } else { horizon })
            .mapped(|p| (p + Vector::repeat(case.shift)) * case.unit)
            .unwrap();
        Self { case, mesh, horizon: horizon * case.unit }
    }

    /// The scalar kernel, with the structure that it has.
    fn honest(&self) -> Box<dyn Kernel<D>> {
        let horizon = self.horizon;
        let width = self.case.width * horizon;
        let step = move |r: f64| 0.1 + f64::from(r < width);
        let order = D as f64 + 0.5;
        match self.case.kernel {
            "by region" => Box::new(
                ByRegion::new(kernel::<D>("inverse-distance", horizon))
                    .between([1, 1], kernel("constant", horizon)),
            ),
            "peaked" => Box::new(Gaussian::laplacian(horizon, width / 2.0).unwrap()),
            "stepped" => Box::new(Radial::new(horizon, step).unwrap().scaled_to_laplacian().unwrap()),
            "stepped and singular" => {
                let kernel = Radial::new(horizon, move |r| step(r) * (r / horizon).powf(-order)).unwrap();
                Box::new(kernel.singular(order).scaled_to_laplacian().unwrap())
            }
            "steeply tempered" => Box::new(PowerLaw::tempered_fractional(horizon, 0.4, 4.0 / width).unwrap()),
            "variable order" => {
                let Case { unit, shift, .. } = self.case;
                let s = move |p: Point<D>| 0.5 + 0.4 * (p[0] / unit - shift).sin();
                Box::new(Declaring(
                    variable_order(horizon, s),
                    Structure::GENERAL.symmetric().singular(D as f64 + 1.8),
                ))
            }
            name => kernel(name, horizon),
        }
    }

    /// The same, with the structure that the case has it declare.
    fn scalar(&self) -> Box<dyn Kernel<D>> {
        let kernel = self.honest();
        let order = kernel.structure().singularity().unwrap_or(0.0);
        let base =
            if kernel.structure().is_radial() { Structure::RADIAL } else { Structure::GENERAL.symmetric() };
        let structure = match self.case.declaration {
            Declaration::Honest => return kernel,
            Declaration::NoOrder => base,
            Declaration::LowOrder => base.singular(order / 2.0),
            Declaration::HighOrder => base.singular(order.midpoint(D as f64 + 2.0)),
            Declaration::Everything => Structure::RADIAL.constant(),
        };
        Box::new(Declaring(kernel, structure))
    }

    fn run(&self) -> Result<(), Outcome> {
        match self.case.kernel {
            "bond" => {
                return self.by_cells(Assembler::new(BondBased::new(self.horizon, 1.0).unwrap())).map(drop);
            }
            "solid" => {
                return self.by_cells(Assembler::solid(self.horizon, material(0.1)).unwrap()).map(drop);
            }
            "no horizon" => return self.with_no_horizon(),
            _ => {}
        }
        self.check_operator(self.scalar())?;
        if self.case.by_facets {
            let found = self.check(MethodKind::Facets, Assembler::facets(self.scalar()))?;
            let distance =
                distance(&found, &dense(&bare(&Assembler::facets(self.honest()), &self.mesh).matrix));
            return law(distance < 1e-4, "a declaration does not change the facets' matrix", distance);
        }
        let by_cells = self.by_cells(Assembler::new(self.scalar()))?;
        // Where the facets refuse, finer rules and the honest kernel are all there is to compare with.
        let expected = match try_bare(&Assembler::facets(self.honest()).space(self.case.space), &self.mesh) {
            Ok(exact) => exact,
            Err(_) if D == 3 => return Ok(()),
            Err(_) => {
                let finer = Assembler::new(self.honest()).outer(Matched::raised(7)).inner(Matched::raised(7));
                bare(&self.corrected(finer).space(self.case.space), &self.mesh)
            }
        };
        let distance = distance(&by_cells, &dense(&expected.matrix));
        law(distance < RULES_ERROR, "the assemblers agree", distance)
    }

    fn corrected<'a, U: Unknown<D>>(&self, assembler: Assembler<'a, D, U>) -> Assembler<'a, D, U> {
        if self.case.corrects_surface { assembler.surface_correction() } else { assembler }
    }

    fn by_cells<U: Unknown<D>>(&self, assembler: Assembler<'_, D, U>) -> Result<DMatrix<f64>, Outcome> {
        self.check(MethodKind::Cells, self.corrected(assembler))
    }

    /// The matrix and the operator refuse alike, or agree.
    fn with_no_horizon(&self) -> Result<(), Outcome> {
        let kernel = PowerLaw::fractional(f64::INFINITY, 0.4).unwrap();
        let exact = try_bare(&Assembler::facets(kernel).space(self.case.space), &self.mesh);
        let exact = self.case.as_the_table_says(MethodKind::Facets, exact);
        let system = Assembler::fft(kernel).space(self.case.space).assemble(&self.mesh, |_| 0.0, |_| 0.0);
        let (exact, system) = match (exact, self.case.as_the_table_says(MethodKind::Fft, system)) {
            (Ok(exact), Ok(system)) => (exact, system),
            (Err(Outcome::Refused), Err(Outcome::Refused)) => return Err(Outcome::Refused),
            (exact, system) => {
                return Err(Outcome::Broke(format!("{:?}, but {:?}", exact.err(), system.err())));
            }
        };
        let matrix = dense(&exact.matrix);
        let distance = distance(&written_out(&system.matrix, matrix.ncols()), &matrix);
        law(distance < RULES_ERROR, "the operator is the matrix", distance)?;
        Self::is_symmetric_and_positive(&matrix)
    }

    /// The FFT operator keeps the exact laws, or refuses.
    fn check_operator(&self, kernel: impl Kernel<D>) -> Result<(), Outcome> {
        let system = Assembler::fft(kernel).space(self.case.space).assemble(&self.mesh, |_| 0.0, |_| 1.0);
        let system = match self.case.as_the_table_says(MethodKind::Fft, system) {
            Err(Outcome::Refused) => return Ok(()),
            result => result?,
        };
        let matrix = written_out(&system.matrix, system.load.len());
        let image = (matrix.column_sum() - &system.load).amax() / matrix.amax();
        law(image < 1e-10, "constants are in the operator's null space", image)?;
        Self::is_symmetric_and_positive(&matrix)
    }

    fn is_symmetric_and_positive(matrix: &DMatrix<f64>) -> Result<(), Outcome> {
        let asymmetry = distance(&matrix.transpose(), matrix);
        law(asymmetry < 1e-13, "the matrix is symmetric", asymmetry)?;
        let scale = matrix.diagonal().map(|entry| entry.sqrt().recip());
        let is_positive =
            matrix.map_with_location(|i, j, entry| scale[i] * entry * scale[j]).cholesky().is_some();
        law(is_positive, "the matrix is positive", matrix.diagonal().min())
    }

    /// Returns the matrix, if there was no warning.
    fn check<U: Unknown<D>, M: Method<D, U>>(
        &self,
        method: MethodKind,
        assembler: Assembler<'_, D, U, M>,
    ) -> Result<DMatrix<f64>, Outcome> {
        let out_of_range = |error: Error| match error {
            Error::Unsupported { fix, .. } | Error::NotFinite { fix, .. } if fix.contains("number type") => {
                Outcome::Refused
            }
            _ => Outcome::Broke(format!("refused for no good reason: {error}")),
        };
        let assembler = assembler.space(self.case.space);
        let system = self.case.as_the_table_says(method, try_bare(&assembler, &self.mesh))?;
        if self.case.single_precision {
            let zero = |_| U::either(0.0, [0.0; 3]);
            let single = assembler.assemble_as::<f32>(&self.mesh, zero, zero).map_err(out_of_range)?;
            let found = dense(&single.matrix.map(|&value| f64::from(value)));
            let distance = distance(&found, &dense(&system.matrix));
            law(distance <= f64::from(f32::EPSILON) / 2.0, "entries are rounded once", distance)?;
        }
        let matrix = self.exact_laws(&system)?;
        // These say that the model may not be meant. The matrix must be accurate all the same.
        let is_of_model = |warning: &Warning| {
            use Warning::*;
            matches!(
                warning,
                BridgedGap { .. }
                    | FalseDeclaration { .. }
                    | NoStrainAcross { .. }
                    | ReleasedCollar { .. }
                    | SoftSurface { .. }
            )
        };
        if !system.warnings().iter().all(is_of_model) {
            return Err(Outcome::Warned);
        }
        // A linear function has forces on a crack, and where rollers let it slide.
        let is_whole = !self.case.has_crack && !self.case.has_rollers;
        if self.case.space != Space::P0
            && !["by region", "variable order"].contains(&self.case.kernel)
            && is_whole
        {
            self.patch_test(system)?;
        }
        Ok(matrix)
    }

    /// What holds to round-off, warning or not.
    fn exact_laws<U: Unknown<D>>(&self, system: &System<D, U>) -> Result<DMatrix<f64>, Outcome> {
        let matrix = dense(&system.matrix);
        let rows = full_rows(system);
        law(rows.iter().all(|entry| entry.is_finite()), "entries are finite", rows.amax())?;
        let constant = DVector::from_fn(rows.ncols(), |column, _| (1 + column % U::COMPONENTS) as f64);
        let image = (&rows * constant).amax() / rows.amax();
        law(image < 1e-10, "constants are in the null space", image)?;
        Self::is_symmetric_and_positive(&matrix)?;
        Ok(matrix)
    }

    fn patch_test<U: Unknown<D>>(&self, mut system: System<D, U>) -> Result<(), Outcome> {
        let linear = |point: Point<D>| {
            let p = point.coords / self.case.unit - Vector::repeat(self.case.shift);
            U::either(p.sum(), [p.sum(), -p[0], p[D - 1]])
        };
        system.set_data(|_| U::either(0.0, [0.0; 3]), linear).unwrap();
        let values = system.solve().map_err(|error| Outcome::Broke(error.to_string()))?.values;
        let error = (values - system.interpolate(linear)).amax() / (self.horizon / self.case.unit);
        law(
            error
                < if self.case.by_facets && !["bond", "solid"].contains(&self.case.kernel) {
                    1e-8
                } else {
                    RULES_ERROR
                },
            "the patch test holds",
            error,
        )
    }
}

#[test]
fn every_case_passes_warns_or_is_refused() {
    let count = std::env::var("COMBINATIONS").map_or(80, |count| count.parse().unwrap());
    let mut runner = TestRunner::new(seeded(count));
    let mut outcomes = Vec::new();
    for _ in 0..count {
        let case = cases().new_tree(&mut runner).unwrap().current();
        let outcome = match case.dimension {
            1 => Trial::<1>::new(case).run(),
            2 => Trial::<2>::new(case).run(),
            _ => Trial::<3>::new(case).run(),
        };
        if let Err(Outcome::Broke(law)) = &outcome {
            println!("{law}: {case:?}");
        }
        outcomes.push(outcome.err().unwrap_or(Outcome::Passed));
    }
    let [passed, warned, refused] = [Outcome::Passed, Outcome::Warned, Outcome::Refused]
        .map(|kind| outcomes.iter().filter(|outcome| **outcome == kind).count());
    println!("{passed} passed, {warned} warned, {refused} refused");
    assert_eq!(passed + warned + refused, outcomes.len(), "a law broke");
    assert!(3 * passed > outcomes.len(), "too few cases were checked in full");
}
