//! Large batches for a kernel that wants them. A patch asks for the same bonds whatever their values. So it is
//! gone through once to gather them, and again to use the values.

use std::sync::{Mutex, MutexGuard};

use crate::{
    kernel::{BondLanes, Bonds, ErasedKernel},
    simd::{Lanes, Level},
};

/// So many times eight bonds outweigh a call of a tenth of a millisecond, and stay in the last cache.
const BATCH: usize = 8192;

pub(super) struct Rehearsal<'a, const D: usize> {
    kernel: &'a dyn ErasedKernel<D>,
    level: Level,
    /// One thread has it, but a plan must be `Sync`.
    script: Mutex<Script<D>>,
}

#[derive(Default)]
struct Script<const D: usize> {
    /// The bonds that have no values yet, and their regions.
    waiting: Vec<BondLanes<D>>,
    regions: [i32; 2],
    values: Vec<Lanes>,
    /// In the second pass, how many of the values were used.
    used: Option<usize>,
}

impl<'a, const D: usize> Rehearsal<'a, D> {
    pub fn new(kernel: &'a dyn ErasedKernel<D>, level: Level) -> Self {
        Self { kernel, level, script: Mutex::default() }
    }

    /// Stands in for the kernel. In the first pass it leaves `out` as it is.
    pub fn values(&self, bonds: &Bonds<'_, D>, out: &mut [Lanes]) {
        let script = &mut *self.script();
        if let Some(used) = &mut script.used {
            out.copy_from_slice(&script.values[*used..][..out.len()]);
            *used += out.len();
            return;
        }
        if script.waiting.len() >= BATCH || script.regions != bonds.regions {
            self.evaluate(script);
        }
        script.regions = bonds.regions;
        script.waiting.extend_from_slice(bonds.lanes);
    }

    pub fn end_first_pass(&self) {
        let script = &mut *self.script();
        self.evaluate(script);
        script.used = Some(0);
    }

    fn evaluate(&self, script: &mut Script<D>) {
        let Script { waiting, regions, values, .. } = script;
        if waiting.is_empty() {
            return;
        }
        let start = values.len();
        values.resize(start + waiting.len() * self.kernel.components().pow(2), Lanes::ZERO);
        self.kernel
            .values(&Bonds { level: self.level, lanes: waiting, regions: *regions }, &mut values[start..]);
        waiting.clear();
    }

    fn script(&self) -> MutexGuard<'_, Script<D>> {
        self.script.lock().expect("a panic under the lock would have ended the patch")
    }
}
