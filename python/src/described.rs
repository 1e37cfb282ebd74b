//! Types that `nonlocal_fem/_descriptions.py` has too. Python describes a kernel, a ball or a choice with those, and
//! the library's object is built once the mesh's dimension is known.

use pyo3::prelude::*;

/// Declares an enum that is read from Python. A variant with fields comes from the dataclass of the same name, and
/// one with none from the member of a `StrEnum` whose value is that name.
macro_rules! described {
    ($(#[$doc:meta])* pub enum $name:ident { $($variant:ident $({ $($field:ident: $type:ty),* })?,)* }) => {
        $(#[$doc])*
        pub enum $name {
            $($variant $({ $($field: $type),* })?,)*
        }

        impl pyo3::FromPyObject<'_, '_> for $name {
            type Error = pyo3::PyErr;

            fn extract(object: pyo3::Borrowed<'_, '_, pyo3::PyAny>) -> pyo3::PyResult<Self> {
                match &*$crate::described::variant_of(&object)? {
                    $(stringify!($variant) => Ok(Self::$variant $({
                        $($field: $crate::described::field_of(&object, stringify!($field))?),*
                    })?),)*
                    other => Err(pyo3::exceptions::PyTypeError::new_err(format!("{other} is no {}", stringify!($name)))),
                }
            }
        }

        impl pyo3::FromPyObject<'_, '_> for Box<$name> {
            type Error = pyo3::PyErr;

            fn extract(object: pyo3::Borrowed<'_, '_, pyo3::PyAny>) -> pyo3::PyResult<Self> {
                $name::extract(object).map(Box::new)
            }
        }
    };
}

pub(crate) use described;

pub fn variant_of(object: &Bound<'_, PyAny>) -> PyResult<String> {
    object.extract().or_else(|_| object.get_type().name()?.extract())
}

pub fn field_of<'py, T: FromPyObjectOwned<'py>>(object: &Bound<'py, PyAny>, name: &str) -> PyResult<T> {
    object.getattr(name)?.extract().map_err(Into::into)
}
