//! A number that varies in space, such as a fractional order or a conductivity.

use std::{collections::BTreeMap, fmt, panic::RefUnwindSafe, sync::Arc};

use crate::{
    error::{Error, Result, at, place},
    geometry::Point,
};

type Values<const D: usize> = dyn Fn(&[Point<D>], i32, &mut [f64]) + Send + Sync;

/// A number at each point, for [`Fractional`](super::Fractional), [`Weighted`](super::Weighted) and the data outside a
/// mesh. It comes from a number, a closure of the point, a [`Field`](crate::space::Field), or one of those for each region.
///
/// A closure is also called outside the mesh if the kernel has no horizon. A field, and a list by region, go on there
/// with their value at the nearest point of the mesh.
///
/// ```
/// use nonlocal_fem::{kernel::Coefficient, prelude::*};
///
/// let smooth = Fractional::new(f64::INFINITY, |p: Point2| 0.5 + 0.2 * p.x.tanh())?;
/// let layered = Fractional::<2>::new(0.5, Coefficient::by_region([(1, 0.25), (2, 0.75)]))?;
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Coefficient<const D: usize> {
    values: Arc<Values<D>>,
    pub(crate) constant: Option<f64>,
    /// The tags of the regions, if it was given by region.
    pub(crate) regions: Vec<i32>,
    pub(crate) purpose: Limits,
}

/// What a coefficient stands for, and the open interval in which its values must lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub name: &'static str,
    pub requirement: &'static str,
    pub low: f64,
    pub high: f64,
}

impl Limits {
    /// For data outside the mesh, which need only be finite.
    const NONE: Self = Self {
        name: "the datum outside the mesh",
        requirement: "finite",
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    #[inline]
    pub fn hold(&self, value: f64) -> bool {
        self.low < value && value < self.high
    }
}

impl<const D: usize> Coefficient<D> {
    /// From a function that writes the `values` at many points, which all lie in one region.
    pub fn in_batches(values: impl Fn(&[Point<D>], i32, &mut [f64]) + Send + Sync + 'static) -> Self {
        Self { values: Arc::new(values), constant: None, regions: Vec::new(), purpose: Limits::NONE }
    }

    /// From a coefficient for each region's tag. Assembly refuses a mesh that has another region.
    pub fn by_region(parts: impl IntoIterator<Item = (i32, impl Into<Self>)>) -> Self {
        Self::of_parts(parts.into_iter().map(|(region, part)| (region, part.into())).collect())
    }

    fn of_parts(parts: BTreeMap<i32, Self>) -> Self {
        let regions = parts.keys().copied().collect();
        let values = move |points: &[Point<D>], region: i32, out: &mut [f64]| match parts.get(&region) {
            Some(part) => (part.values)(points, region, out),
            None => out.fill(f64::NAN),
        };
        Self { regions, ..Self::in_batches(values) }
    }

    /// The same, for a `purpose`. A constant is checked here.
    pub(crate) fn serving(self, purpose: Limits) -> Result<Self> {
        let Limits { name, requirement, .. } = purpose;
        match self.constant {
            Some(value) if !purpose.hold(value) => {
                Err(Error::Parameter { name, value, requirement: requirement.into() })
            }
            _ => Ok(Self { purpose, ..self }),
        }
    }

    /// Whether one is a clone of the other, with the same purpose.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.values, &other.values) && self.purpose.name == other.purpose.name
    }

    /// The values at some `points` of a `region`. Those beyond the limits are not numbers.
    pub(crate) fn at(&self, points: &[Point<D>], region: i32) -> Vec<f64> {
        let mut values = self.unchecked(points, region);
        values.iter_mut().filter(|value| !self.purpose.hold(**value)).for_each(|value| *value = f64::NAN);
        values
    }

    /// The same, but a value beyond the limits is an error.
    pub(crate) fn checked(&self, points: &[Point<D>], region: i32) -> Result<Vec<f64>> {
        let Limits { name, requirement, .. } = self.purpose;
        if !self.regions.is_empty() && !self.regions.contains(&region) {
            let what = format!("{name} is given by region, but not for the region {region}");
            return Err(Error::unsupported(
                what,
                "give it for each region of the mesh, also for those of a collar",
            ));
        }
        let values = self.unchecked(points, region);
        let Some(index) = values.iter().position(|&value| !self.purpose.hold(value)) else {
            return Ok(values);
        };
        let requirement = format!("{requirement} at {}", place(&at(&points[index])));
        Err(Error::Parameter { name, value: values[index], requirement })
    }

    fn unchecked(&self, points: &[Point<D>], region: i32) -> Vec<f64> {
        let mut values = vec![f64::NAN; points.len()];
        (self.values)(points, region, &mut values);
        values
    }
}

impl<const D: usize> From<f64> for Coefficient<D> {
    fn from(value: f64) -> Self {
        Self { constant: Some(value), ..Self::in_batches(move |_, _, out| out.fill(value)) }
    }
}

impl<const D: usize, F: Fn(Point<D>) -> f64 + Send + Sync + 'static> From<F> for Coefficient<D> {
    fn from(function: F) -> Self {
        Self::in_batches(move |points, _, out| {
            out.iter_mut().zip(points).for_each(|(value, &point)| *value = function(point));
        })
    }
}

impl<const D: usize> fmt::Debug for Coefficient<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Coefficient").field("constant", &self.constant).finish_non_exhaustive()
    }
}

/// A batch of bonds refers to coefficients, and may cross a `catch_unwind`. Nothing here changes after it is made.
impl<const D: usize> RefUnwindSafe for Coefficient<D> {}
