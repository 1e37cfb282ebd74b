//! The user's callback for long work.

use std::ops::ControlFlow;

use crate::error::{Error, Result};

pub(crate) type Callback<'a> = dyn Fn(f64) -> ControlFlow<()> + Send + Sync + 'a;

#[derive(Clone, Copy, Default)]
pub(crate) struct Progress<'a>(pub Option<&'a Callback<'a>>);

impl Progress<'_> {
    /// Says which share of the work is done. Fails if the callback asks to stop.
    pub fn report(self, done: f64) -> Result<()> {
        match self.0.map(|callback| callback(done)) {
            Some(ControlFlow::Break(())) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}
