//! Large batches for a kernel that wants them. A patch asks for the same bonds whatever their values. So it is
//! gone through once to gather them, and again to use the values.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard},
};

use crate::{
    kernel::{BondLanes, Bonds, ErasedKernel},
    simd::{Lanes, Level},
};

/// So many times eight bonds outweigh a call of a tenth of a millisecond, and stay in the last cache.
const BATCH: usize = 8192;

pub(super) struct Rehearsal<'a, const D: usize> {
    kernel: &'a dyn ErasedKernel<D>,
    level: Level,
    /// For each pair of regions. One thread has them, but a plan must be `Sync`.
    scripts: Mutex<BTreeMap<[i32; 2], Script<D>>>,
}

#[derive(Default)]
struct Script<const D: usize> {
    /// The bonds that have no values yet.
    waiting: Vec<BondLanes<D>>,
    values: Vec<Lanes>,
    /// In the second pass, how many of the values were used.
    used: Option<usize>,
}

impl<'a, const D: usize> Rehearsal<'a, D> {
    pub fn new(kernel: &'a dyn ErasedKernel<D>, level: Level) -> Self {
        Self { kernel, level, scripts: Mutex::default() }
    }

    /// Stands in for the kernel. In the first pass it leaves `out` as it is.
    pub fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        let mut scripts = self.scripts();
        let script = scripts.entry(bonds.regions).or_default();
        if let Some(used) = &mut script.used {
            out.copy_from_slice(&script.values[*used..][..out.len()]);
            *used += out.len();
            return;
        }
        script.waiting.extend_from_slice(bonds.lanes);
        if script.waiting.len() >= BATCH {
            self.evaluate(script, bonds.regions);
        }
    }

    pub fn end_first_pass(&self) {
        for (&regions, script) in self.scripts().iter_mut() {
            self.evaluate(script, regions);
            script.used = Some(0);
        }
    }

    fn evaluate(&self, script: &mut Script<D>, regions: [i32; 2]) {
        let Script { waiting, values, .. } = script;
        if waiting.is_empty() {
            return;
        }
        let start = values.len();
        values.resize(start + waiting.len() * self.kernel.components().pow(2), Lanes::ZERO);
        self.kernel.values(&Bonds { level: self.level, lanes: waiting, regions }, &mut values[start..]);
        waiting.clear();
    }

    fn scripts(&self) -> MutexGuard<'_, BTreeMap<[i32; 2], Script<D>>> {
        self.scripts.lock().expect("a panic under the lock would have ended the patch")
    }
}
