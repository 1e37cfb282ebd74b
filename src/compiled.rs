//! Calls from a user's crate into code that this crate has already compiled.
//!
//! A function that is generic over the dimension is compiled again in every program that calls it, with
//! that program's optimisation. Here it is compiled once for each dimension, and reached through a table.

/// The generic `$function` for the dimension `D` that is in scope, as a pointer of the type `$pointer`.
#[cfg(not(test))]
macro_rules! compiled {
    ($function:path as $pointer:ty) => {{
        type Pointer<const D: usize> = $pointer;
        static BY_DIMENSION: [&(dyn std::any::Any + Sync); 3] =
            [&($function as Pointer<1>), &($function as Pointer<2>), &($function as Pointer<3>)];
        const { assert!(1 <= D && D <= 3, "the dimension must be 1, 2 or 3") };
        *(BY_DIMENSION[D - 1] as &dyn std::any::Any)
            .downcast_ref::<Pointer<D>>()
            .expect("the table is in the order of the dimensions")
    }};
}

/// With no table, the unit tests compile only what they call.
#[cfg(test)]
macro_rules! compiled {
    ($function:path as $pointer:ty) => {
        ($function as $pointer)
    };
}

pub(crate) use compiled;
