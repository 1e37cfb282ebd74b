//! A body's way back to Python. Its laws, amplitudes and callback outlive the call that made them, so they speak to
//! whichever call is running.

use std::{
    ops::ControlFlow,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use crate::work::{Caller, Function};

/// A step can take microseconds. To report each would keep Python busy.
const PAUSE: Duration = Duration::from_millis(10);

struct Call {
    caller: Caller,
    listener: Option<Function>,
    next_report: Instant,
}

#[derive(Clone, Default)]
pub struct Line(Arc<Mutex<Option<Call>>>);

impl Line {
    pub fn connect(&self, caller: &Caller, listener: Option<Function>) {
        *self.call() = Some(Call { caller: caller.clone(), listener, next_report: Instant::now() });
    }

    /// What `function` returns, unless the caller is gone.
    pub fn ask(&self, function: &Function, input: Vec<f64>) -> Option<Vec<f64>> {
        self.call().as_ref()?.caller.ask(function, input)
    }

    /// Tells the listener which `share` of the work is done, and breaks once the caller is gone.
    pub fn report(&self, share: f64) -> ControlFlow<()> {
        let now = Instant::now();
        match self.call().as_mut() {
            Some(call) if now >= call.next_report || share >= 1.0 => {
                call.next_report = now + PAUSE;
                call.caller.progress(call.listener.clone())(share)
            }
            _ => ControlFlow::Continue(()),
        }
    }

    fn call(&self) -> MutexGuard<'_, Option<Call>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
