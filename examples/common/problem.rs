//! Problems whose solutions are known.

use std::f64::consts::PI;

use nonlocal_fem::{Value, prelude::*, quadrature::Rule};

const WAVE: [f64; 3] = [5.0, 4.0, 3.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Shape {
    /// L is the Laplacian on it, or for the bond-based kernel Navier's operator
    Cubic,
    /// The patch test
    Linear,
    /// cos(k·x), whose source depends on the kernel
    Wave,
    /// f = 1 and g = 0, whose solution is not known
    Unit,
}

/// A scalar, or a displacement under a bond-based kernel with μ = 1.
pub trait Unknown<const D: usize>: Value {
    /// The one of the two that is of this kind.
    fn either(scalar: f64, vector: [f64; 3]) -> Self;
    fn components(&self) -> &[f64];
    /// The kernel's value between the first components.
    fn along_first_axis(coupling: Self::Coupling) -> f64;
}

impl<const D: usize> Unknown<D> for f64 {
    fn either(scalar: f64, _: [f64; 3]) -> Self {
        scalar
    }

    fn components(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    fn along_first_axis(coupling: f64) -> f64 {
        coupling
    }
}

impl<const D: usize> Unknown<D> for Vector<D> {
    fn either(_: f64, vector: [f64; 3]) -> Self {
        Self::from_fn(|axis, _| vector[axis])
    }

    fn components(&self) -> &[f64] {
        self.as_slice()
    }

    fn along_first_axis(coupling: Matrix<D>) -> f64 {
        coupling[(0, 0)]
    }
}

/// A solution u and its source f = −Lu, for a kernel that is scaled to its local limit.
#[derive(Clone, Copy)]
pub struct Problem<const D: usize, U> {
    shape: Shape,
    /// The wave's λ, in −Lu = λu.
    eigenvalue: f64,
    /// A solid's λ − μ.
    dilating: f64,
    /// False if `solution` gives only the data on the collar.
    pub is_known: bool,
    value: std::marker::PhantomData<U>,
}

impl<const D: usize, U: Unknown<D>> Problem<D, U> {
    pub fn new(shape: Shape, kernel: &impl Kernel<D, U>) -> Self {
        let eigenvalue = if kernel.horizon().is_finite() { eigenvalue(kernel) } else { f64::NAN };
        Self {
            shape,
            eigenvalue,
            dilating: 0.0,
            is_known: shape != Shape::Unit,
            value: std::marker::PhantomData,
        }
    }

    /// The same for a solid with μ = 1 and this `horizon`, which adds (λ − μ) ∇θ to Lu.
    pub fn for_solid(self, horizon: f64, material: Material<D>) -> Self {
        let dilating = material.lambda() - material.mu();
        // On the wave θ is t/|k| times div u, with t = (d/m) ∫ n₁ sin(k z₁) dz and m = ∫ |z| dz.
        let sine = over_ball::<D>(horizon, 1.0, &|z| z[0] / z.norm() * (wavenumber(D) * z[0]).sin());
        let t = D as f64 * sine / over_ball::<D>(horizon, 1.0, &|z| z.norm());
        Self { eigenvalue: self.eigenvalue + dilating * t * t, dilating, ..self }
    }

    pub fn solution(&self, point: Point<D>) -> U {
        let [x, y, z] = padded(point);
        match self.shape {
            Shape::Linear => {
                U::either(1.0 + x + 2.0 * y + 3.0 * z, [1.0 + x + 2.0 * y + 3.0 * z, z - x, x + y])
            }
            Shape::Cubic if D == 1 => U::either(x * x * (x + 1.0), [x * x * (x + 1.0); 3]),
            Shape::Cubic => U::either(x * x * y + y * y + x * z * z, [y * y, x * x * y, x * z * z]),
            Shape::Wave => Self::wave(point, 1.0),
            Shape::Unit => U::either(0.0, [0.0; 3]),
        }
    }

    pub fn source(&self, point: Point<D>) -> U {
        let [x, y, z] = padded(point);
        // The cubic's ∇div u has this factor in Lu.
        let c = 2.0 + self.dilating;
        match (self.shape, D) {
            (Shape::Linear, _) => U::either(0.0, [0.0; 3]),
            (Shape::Cubic, 1) => U::either(-6.0 * x - 2.0, [-(1.0 + c) * (6.0 * x + 2.0); 3]),
            (Shape::Cubic, 2) => U::either(-2.0 * (y + 1.0), [-2.0 - 2.0 * c * x, -2.0 * y, 0.0]),
            (Shape::Cubic, _) => {
                U::either(-2.0 * (x + y + 1.0), [-2.0 - 2.0 * c * (x + z), -2.0 * y, -2.0 * (1.0 + c) * x])
            }
            (Shape::Wave, _) => Self::wave(point, self.eigenvalue),
            (Shape::Unit, _) => U::either(1.0, [1.0; 3]),
        }
    }

    /// A displacement is along k.
    fn wave(point: Point<D>, amplitude: f64) -> U {
        let value = amplitude * (0..D).map(|axis| WAVE[axis] * point[axis]).sum::<f64>().cos();
        U::either(value, WAVE.map(|k| value * k / wavenumber(D)))
    }
}

fn padded<const D: usize>(point: Point<D>) -> [f64; 3] {
    std::array::from_fn(|axis| if axis < D { point[axis] } else { 0.0 })
}

fn wavenumber(dimension: usize) -> f64 {
    WAVE[..dimension].iter().map(|k| k * k).sum::<f64>().sqrt()
}

/// λ = 2 ∫ (1 − cos k·z) γ(z) dz. The kernel is isotropic, so k may lie along the first axis.
fn eigenvalue<const D: usize, U: Unknown<D>>(kernel: &impl Kernel<D, U>) -> f64 {
    over_ball(kernel.horizon(), 2.0 - kernel.structure().singularity().unwrap_or(0.0), &|z| {
        let gamma = U::along_first_axis(kernel.value(&Bond::new(Point::origin(), z, [1, 1])));
        4.0 * (wavenumber(D) * z[0] / 2.0).sin().powi(2) * gamma
    })
}

/// The integral of an even function that does not change about the first axis, and starts like r to the `power`.
pub fn over_ball<const D: usize>(horizon: f64, power: f64, function: &dyn Fn(Vector<D>) -> f64) -> f64 {
    let rule = Rule::<1>::gauss(47).expect("the degree is under 64");
    let gauss = |a: f64, b: f64| -> Vec<(f64, f64)> {
        rule.on(&Simplex::new([[a].into(), [b].into()])).map(|(point, weight)| (point.x, weight)).collect()
    };
    // The angle to the first axis, and the measure of the directions that have it.
    let directions: Vec<(f64, f64)> = match D {
        1 => vec![(0.0, 2.0)],
        _ => gauss(0.0, PI / 2.0)
            .into_iter()
            .map(|(angle, weight)| (angle, 4.0 * weight * (PI * angle.sin()).powi(D as i32 - 2)))
            .collect(),
    };
    let on_sphere = |r: f64| {
        let term = |&(angle, measure): &(f64, f64)| {
            function(Vector::from_fn(|axis, _| r * [angle.cos(), angle.sin(), 0.0][axis])) * measure
        };
        directions.iter().map(term).sum::<f64>() * r.powi(D as i32 - 1)
    };
    // Octaves toward the singularity, and inside the last one a pure power.
    let radius = |octave: i32| horizon * 0.5_f64.powi(octave);
    let octaves = (0..40).flat_map(|octave| gauss(radius(octave + 1), radius(octave)));
    octaves.map(|(r, weight)| on_sphere(r) * weight).sum::<f64>()
        + on_sphere(radius(40)) * radius(40) / (D as f64 + power)
}
