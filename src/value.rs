//! The values that a solution can take.

use nalgebra::{SMatrix, SVector};

mod sealed {
    pub trait Entries: Copy + Send + Sync + 'static {
        /// Whether it is a plain number. A vector with one component is not.
        const IS_SCALAR: bool = false;
        const COUNT: usize;

        fn from_fn(entry: impl FnMut(usize) -> f64) -> Self;
        /// Matrices count row by row.
        fn entry(&self, index: usize) -> f64;
    }

    /// The way back from what a closure returns to the value that it acts on.
    pub trait Coupling: Entries {
        type Value: super::Value<Coupling = Self>;
    }
}

pub(crate) use sealed::{Coupling, Entries};

/// What a field is at a point: a [`Value`], or a matrix such as a stress. Other crates cannot add one.
pub trait Quantity: Entries {}

impl<T: Entries> Quantity for T {}

/// What the solution is at a point: `f64`, or a vector such as a displacement.
pub trait Value: Entries {
    /// The number of unknowns at a node.
    const COMPONENTS: usize;
    /// What the kernel returns: `f64`, or a square matrix.
    type Coupling: Entries;
}

impl Value for f64 {
    const COMPONENTS: usize = 1;
    type Coupling = f64;
}

impl<const N: usize> Value for SVector<f64, N> {
    const COMPONENTS: usize = {
        assert!(N > 0, "a value needs a component");
        N
    };
    type Coupling = SMatrix<f64, N, N>;
}

impl Coupling for f64 {
    type Value = f64;
}

impl<const N: usize> Coupling for SMatrix<f64, N, N> {
    type Value = SVector<f64, N>;
}

impl Entries for f64 {
    const IS_SCALAR: bool = true;
    const COUNT: usize = 1;

    #[inline(always)]
    fn from_fn(mut entry: impl FnMut(usize) -> f64) -> Self {
        entry(0)
    }

    #[inline(always)]
    fn entry(&self, _: usize) -> f64 {
        *self
    }
}

impl<const R: usize, const C: usize> Entries for SMatrix<f64, R, C> {
    const COUNT: usize = R * C;

    #[inline(always)]
    fn from_fn(mut entry: impl FnMut(usize) -> f64) -> Self {
        Self::from_fn(|i, j| entry(i * C + j))
    }

    #[inline(always)]
    fn entry(&self, index: usize) -> f64 {
        self.data.0[index % C][index / C]
    }
}

/// The components of each of the `values` in turn.
pub(crate) fn components_of<U: Quantity>(values: &[U]) -> Vec<f64> {
    let component = |index: usize| values[index / U::COUNT].entry(index % U::COUNT);
    (0..values.len() * U::COUNT).map(component).collect()
}

/// The values that have these `components` in turn.
pub(crate) fn values_from<U: Quantity>(components: &[f64]) -> Vec<U> {
    components.chunks_exact(U::COUNT).map(|value| U::from_fn(|component| value[component])).collect()
}

/// Writes the first entries of `value` to `out`.
#[inline]
pub(crate) fn write_entries(value: impl Entries, out: &mut [f64]) {
    for (index, slot) in out.iter_mut().enumerate() {
        *slot = value.entry(index);
    }
}
