//! What so much inlining costs a user's build: time if it is optimised, and stack if it is not.

use std::{panic, thread};

/// The generic `$function` for the dimension `$dimension`, as a pointer of the type `$pointer<D>`.
///
/// It is compiled once in this crate, which spares every program that uses it the wait.
macro_rules! compiled {
    ($function:ident as $pointer:ident<$dimension:ident>) => {{
        static ALL: [&(dyn std::any::Any + Sync); 3] =
            [&($function as $pointer<1>), &($function as $pointer<2>), &($function as $pointer<3>)];
        *(ALL[$dimension - 1] as &dyn std::any::Any)
            .downcast_ref::<$pointer<$dimension>>()
            .expect("they are in the order of their dimensions")
    }};
}
pub(crate) use compiled;

/// Runs `work`, which calls vector code. Unoptimised, such code keeps every temporary, which is more
/// than an ordinary thread's stack holds.
pub(crate) fn with_enough_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    if !cfg!(any(unoptimized, debug_assertions)) {
        return work();
    }
    thread::scope(|scope| {
        let roomy = thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, work);
        roomy.expect("the system starts a thread").join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}
