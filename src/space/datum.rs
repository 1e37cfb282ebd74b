//! Data such as f and g, which the library asks for in batches.

use crate::{
    error::{Error, Result, at},
    geometry::{Point, Vector},
    mesh::Mesh,
    quadrature::rule::Node,
    value::{Quantity, components_of},
};

/// A datum is asked for at most so many values at a time.
const BATCH: usize = 1 << 16;

/// A place at which a [`Datum`] is wanted.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample<const D: usize> {
    /// The position.
    pub point: Point<D>,
    /// A cell that has the point. On a crack or an interface, it tells which side is meant.
    pub cell: usize,
    /// That cell's region.
    pub region: i32,
    /// For a traction, the outward unit normal. Otherwise it is zero.
    pub normal: Vector<D>,
}

impl<const D: usize> Sample<D> {
    #[inline]
    pub(crate) fn new(mesh: &Mesh<D>, cell: usize, point: Point<D>) -> Self {
        Self { point, cell, region: mesh.region(cell), normal: Vector::zeros() }
    }
}

/// A source, a held value, a traction or a weight: a closure of a [`Sample`], a [`Field`](super::Field), or a type
/// of your own that works on many samples at once. The methods whose names end in `_from` take one.
///
/// ```
/// use nonlocal_fem::{prelude::*, space::Sample};
///
/// let mesh = Mesh::<1>::unit_grid(10, 0.2)?;
/// let mut system = Assembler::new(Constant::laplacian(0.2)?).assemble(&mesh, |_| 1.0, |_| 0.0)?;
///
/// // The solution becomes the source, and g is the tag of the collar's region.
/// let u = system.field(&system.solve()?.values)?;
/// system.set_data_from(&u, &|sample: &Sample<1>| f64::from(sample.region))?;
/// assert_eq!(system.constrained_values().max(), 2.0);
/// # Ok::<(), Error>(())
/// ```
pub trait Datum<const D: usize, U = f64> {
    /// Writes the value at each of the `samples` to `out`, which is as long.
    fn evaluate(&self, samples: &[Sample<D>], out: &mut [U]);
}

impl<const D: usize, U, F: Fn(&Sample<D>) -> U> Datum<D, U> for F {
    fn evaluate(&self, samples: &[Sample<D>], out: &mut [U]) {
        out.iter_mut().zip(samples).for_each(|(value, sample)| *value = self(sample));
    }
}

/// A function of the point alone, as a datum.
pub(crate) fn of_points<const D: usize, U>(function: impl Fn(Point<D>) -> U) -> impl Datum<D, U> {
    move |sample: &Sample<D>| function(sample.point)
}

/// A datum with its type erased.
pub(crate) struct ErasedDatum<'a, const D: usize> {
    pub components: usize,
    values: Box<Components<'a, D>>,
}

/// Gives the components of the value at each sample in turn.
type Components<'a, const D: usize> = dyn Fn(&[Sample<D>]) -> Vec<f64> + 'a;

impl<'a, const D: usize> ErasedDatum<'a, D> {
    pub fn new<U: Quantity>(datum: &'a dyn Datum<D, U>) -> Self {
        let values = move |samples: &[Sample<D>]| {
            let mut values = vec![U::from_fn(|_| 0.0); samples.len()];
            datum.evaluate(samples, &mut values);
            components_of(&values)
        };
        Self { components: U::COUNT, values: Box::new(values) }
    }

    /// The components of the value at each of the `samples` in turn.
    pub fn at(&self, samples: &mut dyn Iterator<Item = Sample<D>>) -> Vec<f64> {
        let mut values = Vec::new();
        let mut batch = Vec::new();
        loop {
            batch.clear();
            batch.extend(samples.take(BATCH));
            if batch.is_empty() {
                return values;
            }
            values.extend((self.values)(&batch));
        }
    }

    /// The values at the nodes of a `rule` on each of the `cells`, batch by batch.
    pub fn on_cells(&self, mesh: &Mesh<D>, cells: &[u32], rule: &[Node]) -> impl Iterator<Item = Batch<D>> {
        cells.chunks(BATCH / rule.len()).map(move |cells| {
            let mut samples = Vec::with_capacity(cells.len() * rule.len());
            for &index in cells {
                let cell = mesh.cell(index as usize);
                samples
                    .extend(rule.iter().map(|node| Sample::new(mesh, index as usize, cell.point(&node.0))));
            }
            Batch { values: (self.values)(&samples), samples, per_cell: rule.len() }
        })
    }
}

/// A datum at the nodes of a rule, on some cells.
pub(crate) struct Batch<const D: usize> {
    samples: Vec<Sample<D>>,
    values: Vec<f64>,
    per_cell: usize,
}

/// A datum at the nodes of a rule, on one cell.
pub(crate) struct OnCell<'a, const D: usize> {
    pub cell: usize,
    samples: &'a [Sample<D>],
    /// The components at each node in turn.
    pub values: &'a [f64],
}

impl<const D: usize> Batch<D> {
    pub fn cells(&self) -> impl Iterator<Item = OnCell<'_, D>> {
        let components = self.values.len() / self.samples.len();
        let samples = self.samples.chunks_exact(self.per_cell);
        let values = self.values.chunks_exact(self.per_cell * components);
        samples.zip(values).map(|(samples, values)| OnCell { cell: samples[0].cell, samples, values })
    }
}

impl<const D: usize> OnCell<'_, D> {
    #[inline]
    pub fn check_finite(&self, purpose: &Purpose) -> Result<()> {
        let components = self.values.len() / self.samples.len();
        purpose.check_finite(self.values, |index| self.samples[index / components].point)
    }
}

/// What a datum is for, in the words of an error.
pub(crate) struct Purpose {
    pub name: &'static str,
    pub fix: &'static str,
}

impl Purpose {
    /// `place` tells where the value with an index was taken.
    #[inline]
    pub fn check_finite<const D: usize>(
        &self,
        values: &[f64],
        place: impl Fn(usize) -> Point<D>,
    ) -> Result<()> {
        match values.iter().position(|value| !value.is_finite()) {
            None => Ok(()),
            Some(index) => {
                Err(Error::NotFinite { what: self.name.into(), at: at(&place(index)), fix: self.fix })
            }
        }
    }
}
