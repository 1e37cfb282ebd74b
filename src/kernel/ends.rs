//! A coefficient at the two ends of many bonds.

use std::cell::Cell;

use super::{
    bond::{BondLanes, Bonds, End, NO_CELL},
    coefficient::Coefficient,
    fitted::Fitted,
};
use crate::{
    geometry::{
        Point,
        coords::{Coords, lane_of},
    },
    simd::{LANES, Lanes, Real, Simd, Wide, vectorize},
};

thread_local! {
    /// Fresh lists for each call of a kernel would take a tenth of an assembly.
    static SPARE: Cell<[Vec<Lanes>; 2]> = Cell::default();
}

impl<const D: usize> Coefficient<D> {
    /// Multiplies a kernel's `values` on some `bonds` by the geometric mean of this coefficient at their ends.
    pub(crate) fn weigh(&self, bonds: &Bonds<'_, D>, values: &mut [Lanes]) {
        let entries = (values.len() / bonds.lanes.len().max(1)).max(1);
        self.at_ends(bonds, [End::X, End::Y], |[at_x, at_y]| {
            vectorize!(bonds.level, simd => {
                for ((values, at_x), at_y) in values.chunks_exact_mut(entries).zip(at_x).zip(at_y) {
                    let factor = (at_x.load(simd) * at_y.load(simd)).sqrt();
                    for value in values {
                        *value = Lanes::store(value.load(simd) * factor);
                    }
                }
            });
        });
    }

    /// Calls `found` with the values at these two `ends` of each of the `bonds`.
    pub(super) fn at_ends(&self, bonds: &Bonds<'_, D>, ends: [End; 2], found: impl FnOnce([&[Lanes]; 2])) {
        let [mut first, mut second] = SPARE.take();
        self.at_end(bonds, ends[0], &mut first);
        if ends[1] != ends[0] {
            self.at_end(bonds, ends[1], &mut second);
        }
        found([&first, if ends[1] == ends[0] { &first } else { &second }]);
        SPARE.set([first, second]);
    }

    /// From its fit if the cells are known, and otherwise by one call.
    fn at_end(&self, bonds: &Bonds<'_, D>, end: End, out: &mut Vec<Lanes>) {
        out.resize(bonds.lanes.len(), Lanes::ZERO);
        let has_cells = bonds.runs.first().is_some_and(|run| run.cells[end as usize][0] != NO_CELL);
        if let Some(value) = self.constant {
            return out.fill(Lanes([value; LANES]));
        } else if let Some(fitted) = Fitted::find(bonds.fits, self).filter(|_| has_cells) {
            return vectorize!(bonds.level, simd => from_fit(simd, fitted, bonds, end, out));
        }
        let mut points: Vec<Point<D>> = Vec::with_capacity(bonds.lanes.len() * LANES);
        for item in bonds.lanes {
            points.extend((0..LANES).map(|lane| match end {
                End::X => lane_of(&item.x, lane),
                End::Y => lane_of(&item.x, lane) + lane_of(&item.offset, lane).coords,
            }));
        }
        let values = self.at(&points, bonds.regions[end as usize]);
        out.iter_mut().zip(values.as_chunks().0).for_each(|(out, values)| out.0 = *values);
    }
}

#[inline(always)]
fn from_fit<S: Simd, const D: usize>(
    simd: S,
    fitted: &Fitted<D>,
    bonds: &Bonds<'_, D>,
    end: End,
    out: &mut [Lanes],
) {
    let mut first = 0;
    for run in bonds.runs {
        let cells = &run.cells[end as usize];
        let distinct = if run.fixed == Some(end) { run.items.min(1) } else { run.items };
        let items = &bonds.lanes[first..][..distinct];
        let values = &mut out[first..][..run.items];
        if cells.iter().fold(0, |differences, cell| differences | (cell ^ cells[0])) == 0 {
            let polynomial = &fitted.on_cells[cells[0] as usize];
            for (item, value) in items.iter().zip(&mut *values) {
                *value = Lanes::store(polynomial.at(points_at(simd, item, end)));
            }
        } else {
            for (item, value) in items.iter().zip(&mut *values) {
                let points = points_at(simd, item, end).store();
                for (lane, &cell) in cells.iter().enumerate() {
                    value.0[lane] = fitted.on_cells[cell as usize].at(lane_of(&points, lane).into());
                }
            }
        }
        if distinct < run.items {
            let value = values[0];
            values.fill(value);
        }
        first += run.items;
    }
}

#[inline(always)]
fn points_at<S: Simd, const D: usize>(simd: S, bonds: &BondLanes<D>, end: End) -> Coords<Wide<S>, D> {
    let x = Coords::load(simd, &bonds.x);
    if end == End::X { x } else { x + Coords::load(simd, &bonds.offset) }
}
