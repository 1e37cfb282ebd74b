//! Pairs of facets that touch or lie close, one pair at a time with its points across the lanes.

use super::{
    error_model::{Demand, Errors, Separation, strictness_of_half},
    face::{Face, Frame},
    jump::Jump,
    ladder::{Points, Rung},
    plan::Plan,
    table::Cubic,
};
use crate::{
    quadrature::touching::{SharedVertices, Split},
    simd::{Real, Simd, Wide},
};

/// Halving stops at parts with this share of their facets' radius, and they get the finest rule. Smaller ones would
/// be lost in round-off, so facets that cross could be halved for ever.
const SMALLEST_PART: f64 = 1e-12;

/// Two faces that do not meet.
struct Parts<const D: usize> {
    faces: [Face<D>; 2],
    separation: Separation<f64>,
    /// Their share of the mean over both facets.
    weight: f64,
    /// One over the error that their mean may have.
    strictness: f64,
}

impl<const D: usize> Parts<D> {
    #[inline(always)]
    fn new(faces: [Face<D>; 2], weight: f64, strictness: f64) -> Self {
        Self { faces, separation: Separation::of_faces(&faces), weight, strictness }
    }
}

/// Scratch space.
pub(super) struct Close<const D: usize> {
    open: Vec<Parts<D>>,
    points: Points<D>,
}

impl<const D: usize> Close<D> {
    pub fn new() -> Self {
        Self { open: Vec::new(), points: Points::new() }
    }

    /// The mean of G over two facets.
    #[inline(always)]
    pub fn mean<S: Simd>(&mut self, simd: S, plan: &Plan<'_, D>, [a, b]: [&Jump<D>; 2]) -> f64 {
        // The frame is at `a`, which need not be the patch's own facet. So a pair has the same bits in any patch.
        let frame = Frame::at(&a.face, plan.horizon);
        let faces = [a.face.in_frame(frame), b.face.in_frame(frame)];
        let separation = Separation::of_faces(&faces);
        let radius = Real::max(faces[0].sphere.radius, faces[1].sphere.radius);
        let strictness = separation.strictness::<D>(radius, a.sensitivity * b.sensitivity / plan.tolerance);

        let SharedVertices { count, orders } = SharedVertices::new(a.vertex_dofs(), b.vertex_dofs());
        let contact = count.checked_sub(1).and_then(|index| plan.contacts.get(index));
        match contact {
            None => self.open.push(Parts { faces, separation, weight: 1.0, strictness }),
            Some(contact) => {
                for Split { faces: [on_a, on_b], weight } in &contact.splits {
                    let faces = [faces[0].part(&orders[0], on_a), faces[1].part(&orders[1], on_b)];
                    self.open.push(Parts::new(faces, *weight, strictness));
                }
            }
        }
        self.sum_open(simd, plan, contact.map(|contact| &contact.along_rays), SMALLEST_PART * radius)
    }

    /// Integrates each of the open parts, or halves it if no rule is good enough, down to `smallest_radius`.
    #[inline(always)]
    fn sum_open<S: Simd>(
        &mut self,
        simd: S,
        plan: &Plan<'_, D>,
        along_rays: Option<&Cubic>,
        smallest_radius: f64,
    ) -> f64 {
        let mut sum = Wide::splat(simd, 0.0);
        while let Some(Parts { faces, separation, weight, strictness }) = self.open.pop() {
            if along_rays.is_none() && separation.nearest >= 1.0 {
                continue;
            }
            let demand = Demand {
                separation,
                variation: plan.green.variation(separation.nearest, separation.farthest),
                strictness,
                is_along_rays: along_rays.is_some(),
            };
            let small = usize::from(is_larger(&faces[0], &faces[1]));
            let large = 1 - small;
            let on_large = match first_rung(plan, &demand, &faces[large]) {
                Some(rung) => rung,
                None if faces[large].sphere.radius <= smallest_radius => &plan.ladder[plan.ladder.len() - 1],
                None => {
                    for half in faces[large].halves() {
                        let faces = [half, faces[small]];
                        self.open.push(Parts::new(faces, weight / 2.0, strictness_of_half(strictness)));
                    }
                    continue;
                }
            };
            let on_small = first_rung(plan, &demand, &faces[small]).unwrap_or(on_large);

            // The face with more points goes across the lanes.
            let mut sides = [(&faces[small], on_small), (&faces[large], on_large)];
            if faces[small].dimension > faces[large].dimension {
                sides.reverse();
            }
            let [(for_x, x_rung), (for_y, y_rung)] = sides;
            self.points.place(for_x, x_rung);
            let table = along_rays.unwrap_or(&plan.table);
            let mean = self.points.sum(table, &for_y.corners(sum), &y_rung.side_by_side[for_y.dimension]);
            sum = mean.times_plus(mean.constant(weight), sum);
        }
        sum.total()
    }
}

/// Whether `a` is larger than `b` by more than round-off.
#[inline(always)]
fn is_larger<const D: usize>(a: &Face<D>, b: &Face<D>) -> bool {
    a.sphere.radius > b.sphere.radius * (1.0 + 1e-9)
}

/// The coarsest rule on `face` that is good enough for the `demand`.
#[inline(always)]
fn first_rung<'a, const D: usize>(
    plan: &'a Plan<'_, D>,
    demand: &Demand<f64>,
    face: &Face<D>,
) -> Option<&'a Rung> {
    if face.dimension == 0 {
        return plan.ladder.first();
    }
    let mut errors = Errors::new::<D>(demand, face.sphere.radius);
    plan.ladder.iter().find(|rung| errors.are_small(&rung.gain))
}
