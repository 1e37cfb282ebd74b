//! The user's callback for long work.

use std::ops::{ControlFlow, Range};

use crate::error::{Error, Result};

pub(crate) type Callback<'a> = dyn Fn(f64) -> ControlFlow<()> + Send + Sync + 'a;

#[derive(Clone, Copy)]
pub(crate) struct Progress<'a> {
    callback: Option<&'a Callback<'a>>,
    /// The shares of the whole work that are done where this part starts, and where it ends.
    start: f64,
    end: f64,
}

impl<'a> Progress<'a> {
    pub fn new(callback: Option<&'a Callback<'a>>) -> Self {
        Self { callback, start: 0.0, end: 1.0 }
    }

    /// For a stage that takes these `shares` of the work.
    pub fn stage(self, shares: Range<f64>) -> Self {
        Self { start: self.of_whole(shares.start), end: self.of_whole(shares.end), ..self }
    }

    /// Splits off a stage that takes this `share` of the work that is left.
    pub fn take(&mut self, share: f64) -> Self {
        let stage = self.stage(0.0..share);
        self.start = stage.end;
        stage
    }

    /// Says which share of the work is done. Fails if the callback asks to stop.
    pub fn report(self, done: f64) -> Result<()> {
        match self.callback.map(|callback| callback(self.of_whole(done))) {
            Some(ControlFlow::Break(())) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    /// Round-off must not carry a stage past the start of the next, nor leave the last short of one.
    fn of_whole(self, done: f64) -> f64 {
        if done < 1.0 { (self.start + done * (self.end - self.start)).min(self.end) } else { self.end }
    }
}
