//! Python functions where the library wants one value at a time.
//!
//! A first pass records the arguments and answers zero. Python gets them in batches, and the next pass replays its
//! values. If that one asks for more, it records again.

use std::cell::RefCell;

use pyo3::prelude::*;

use crate::{
    error::{Outcome, refusal},
    work::{Caller, Function},
};

/// So many arguments wait for one call.
const BATCH: usize = 1 << 16;

/// The components of one value, or a function that returns so many for each argument.
#[derive(FromPyObject)]
pub enum Datum {
    Constant(Vec<f64>),
    Function(Function),
}

pub struct Tape {
    datum: Datum,
    components: usize,
    caller: Caller,
    track: RefCell<Track>,
}

#[derive(Default)]
struct Track {
    /// A hash of each argument, which shows where a pass strays from the last.
    keys: Vec<u64>,
    values: Vec<f64>,
    position: usize,
    /// The last arguments, which have no values yet.
    waiting: Vec<f64>,
    has_recorded: bool,
    is_abandoned: bool,
}

impl Tape {
    pub fn new(datum: Datum, components: usize, caller: &Caller) -> Self {
        Self { datum, components, caller: caller.clone(), track: RefCell::default() }
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.datum, Datum::Constant(_))
    }

    /// The components of the value for the argument that has these `parts`, with zeros after them.
    pub fn at(&self, parts: &[&[f64]]) -> [f64; 3] {
        let padded = |value: &[f64]| std::array::from_fn(|i| value.get(i).copied().unwrap_or(0.0));
        if let Datum::Constant(value) = &self.datum {
            return padded(value);
        }
        let track = &mut *self.track.borrow_mut();
        let argument = parts.iter().copied().flatten();
        let key = argument.clone().fold(0, mixed);
        let index = track.position;
        track.position += 1;
        if track.keys.get(index) == Some(&key) {
            return padded(&track.values[index * self.components..][..self.components]);
        }
        track.keys.truncate(index);
        track.values.truncate(index * self.components);
        track.keys.push(key);
        track.waiting.extend(argument);
        track.has_recorded = true;
        if track.position.is_multiple_of(BATCH) {
            self.ask(track);
        }
        [if track.is_abandoned { f64::NAN } else { 0.0 }; 3]
    }

    fn ask(&self, track: &mut Track) {
        if let (Datum::Function(function), false) = (&self.datum, track.waiting.is_empty()) {
            match self.caller.ask(function, std::mem::take(&mut track.waiting)) {
                Some(values) => track.values.extend(values),
                None => track.is_abandoned = true,
            }
        }
    }

    /// Goes back to the start. Returns whether the pass had to record.
    fn rewind(&self) -> Outcome<bool> {
        let track = &mut *self.track.borrow_mut();
        self.ask(track);
        track.position = 0;
        if track.is_abandoned {
            Err(refusal("the caller is gone"))
        } else {
            Ok(std::mem::take(&mut track.has_recorded))
        }
    }
}

fn mixed(hash: u64, number: &f64) -> u64 {
    /// 2⁶⁴ over the golden ratio.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    (hash.rotate_left(29) ^ number.to_bits()).wrapping_mul(SPREAD)
}

/// Repeats a `pass` until the `tapes` hold all that it asks for. They can then be replayed once more.
pub fn settle<R>(tapes: &[&Tape], mut pass: impl FnMut() -> nonlocal_fem::Result<R>) -> Outcome<R> {
    loop {
        let result = pass();
        let mut has_recorded = false;
        for tape in tapes {
            has_recorded |= tape.rewind()?;
        }
        if !has_recorded {
            return Ok(result?);
        }
    }
}
