//! Large batches for a kernel that wants them. A patch asks for the same bonds whatever their values. So it is
//! gone through once to gather them, and again to use the values.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard},
};

use crate::{
    kernel::{BondLanes, Bonds, ErasedKernel, Run},
    simd::{Lanes, Level},
};

/// The kernel is called once this many items of eight bonds wait. They outweigh the cost of a call, and of waking
/// another thread for it.
const BATCH: usize = 4096;

/// Scripts that a patch is done with. Fresh memory for each would take a third of the time.
#[derive(Default)]
pub(super) struct Spares<const D: usize>(Mutex<Vec<Script<D>>>);

pub(super) struct Rehearsal<'a, const D: usize> {
    kernel: &'a dyn ErasedKernel<D>,
    level: Level,
    spares: &'a Spares<D>,
    /// A script for each pair of regions. Only one thread uses them: the lock is there since a plan must be `Sync`.
    scripts: Mutex<BTreeMap<[i32; 2], Script<D>>>,
}

#[derive(Default)]
struct Script<const D: usize> {
    /// The bonds that have no values yet.
    waiting: Vec<BondLanes<D>>,
    runs: Vec<Run>,
    values: Vec<Lanes>,
    /// In the second pass, how many of the values were used.
    used: Option<usize>,
}

impl<'a, const D: usize> Rehearsal<'a, D> {
    pub fn new(kernel: &'a dyn ErasedKernel<D>, level: Level, spares: &'a Spares<D>) -> Self {
        Self { kernel, level, spares, scripts: Mutex::default() }
    }

    /// Stands in for the kernel. In the first pass it leaves `out` as it is.
    pub fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        let mut scripts = lock(&self.scripts);
        let script =
            scripts.entry(bonds.regions).or_insert_with(|| lock(&self.spares.0).pop().unwrap_or_default());
        if let Some(used) = &mut script.used {
            out.copy_from_slice(&script.values[*used..][..out.len()]);
            *used += out.len();
            return;
        }
        script.waiting.extend_from_slice(bonds.lanes);
        script.runs.extend_from_slice(bonds.runs);
        if script.waiting.len() >= BATCH {
            self.evaluate(script, bonds.regions);
        }
    }

    pub fn end_first_pass(&self) {
        for (&regions, script) in lock(&self.scripts).iter_mut() {
            self.evaluate(script, regions);
            script.used = Some(0);
        }
    }

    fn evaluate(&self, script: &mut Script<D>, regions: [i32; 2]) {
        let Script { waiting, runs, values, .. } = script;
        if waiting.is_empty() {
            return;
        }
        let start = values.len();
        values.resize(start + waiting.len() * self.kernel.components().pow(2), Lanes::ZERO);
        let bonds = Bonds { level: self.level, lanes: waiting, regions, fits: self.kernel.fits(), runs };
        self.kernel.values(&bonds, &mut values[start..]);
        waiting.clear();
        runs.clear();
    }

    /// Leaves its memory to the next patch.
    pub fn end(&self) {
        for mut script in std::mem::take(&mut *lock(&self.scripts)).into_values() {
            script.values.clear();
            script.used = None;
            lock(&self.spares.0).push(script);
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("a panic under the lock would have ended the patch")
}
