//! Choosing facets by group name, tag or position.

use super::{boundary::ROUNDING, cells::Mesh, groups::is_called, marks::FacetGroup, side::Side};
use crate::{
    error::{Error, Result, at, place, positive},
    geometry::{Point, distance::from_face, mean},
};

/// A choice of facets: a Gmsh group's name or tag, a predicate on their points, in 2D the two ends of a segment,
/// or a list of one of these. Other crates cannot add one.
///
/// ```
/// use nonlocal_fem::prelude::*;
///
/// let mesh = Mesh::<2>::unit_grid(4, 0.25)?;
/// let by_ends = mesh.clone().with_crack([Point2::new(0.25, 0.5), Point2::new(0.75, 0.5)])?;
/// let by_predicate = mesh.with_crack(|p: Point2| p.y == 0.5 && (0.25..0.75).contains(&p.x))?;
/// assert_eq!(by_ends.nodes(), by_predicate.nodes());
/// # Ok::<(), Error>(())
/// ```
#[expect(private_bounds, reason = "the bound seals the trait")]
pub trait FacetSelection<const D: usize>: AsChoices<D> {}

impl<const D: usize, S: AsChoices<D>> FacetSelection<D> for S {}

pub(crate) trait AsChoices<const D: usize> {
    fn choices(&self) -> Vec<Choice<'_, D>>;
}

/// One part of a selection, with its type erased.
pub(crate) enum Choice<'a, const D: usize> {
    /// A name. If no group has it and it is a number, a tag.
    Name(&'a str),
    Tag(i32),
    Predicate(&'a dyn Fn(Point<D>) -> bool),
    Segment([Point<D>; 2]),
}

impl<const D: usize> AsChoices<D> for i32 {
    fn choices(&self) -> Vec<Choice<'_, D>> {
        vec![Choice::Tag(*self)]
    }
}

impl<const D: usize> AsChoices<D> for &str {
    fn choices(&self) -> Vec<Choice<'_, D>> {
        vec![Choice::Name(self)]
    }
}

impl<const D: usize> AsChoices<D> for String {
    fn choices(&self) -> Vec<Choice<'_, D>> {
        vec![Choice::Name(self)]
    }
}

impl<const D: usize, F: Fn(Point<D>) -> bool> AsChoices<D> for F {
    fn choices(&self) -> Vec<Choice<'_, D>> {
        vec![Choice::Predicate(self)]
    }
}

impl AsChoices<2> for [Point<2>; 2] {
    fn choices(&self) -> Vec<Choice<'_, 2>> {
        vec![Choice::Segment(*self)]
    }
}

impl<const D: usize, S: AsChoices<D>> AsChoices<D> for Vec<S> {
    fn choices(&self) -> Vec<Choice<'_, D>> {
        self.iter().flat_map(S::choices).collect()
    }
}

impl<const D: usize, S: AsChoices<D>, const N: usize> AsChoices<D> for [S; N] {
    fn choices(&self) -> Vec<Choice<'_, D>> {
        self.iter().flat_map(S::choices).collect()
    }
}

const FOLLOW: &str =
    "move it onto them, or mesh with it (in Gmsh, with BooleanFragments or Curve In Surface)";

fn off_facets<const D: usize>(point: &Point<D>) -> Error {
    Error::unsupported(
        format!("the selection does not follow the mesh's facets at {}", place(&at(point))),
        FOLLOW,
    )
}

impl<const D: usize> Mesh<D> {
    /// The chosen sides, in order. A predicate must hold on all of a facet or on none of it.
    pub(super) fn chosen_sides(&self, choices: &[Choice<'_, D>]) -> Result<Vec<Side>> {
        let sides = self.chosen(choices, &|holds| self.sides_within(holds))?;
        if sides.is_empty() {
            return Err(Error::unsupported(
                "the crack does not follow the mesh's facets, as it has none",
                FOLLOW,
            ));
        }
        Ok(sides)
    }

    /// The chosen sides `among` these, which are on the boundary. A predicate sees their midpoints.
    pub(crate) fn chosen_on_boundary(&self, choices: &[Choice<'_, D>], among: &[Side]) -> Result<Vec<Side>> {
        let chosen = self.chosen(choices, &|holds| {
            Ok(among.iter().copied().filter(|&side| holds(mean(&self.facet(side)))).collect())
        })?;
        let sides: Vec<Side> =
            among.iter().copied().filter(|side| chosen.binary_search(side).is_ok()).collect();
        if sides.is_empty() {
            let fix =
                "choose facets on its surface: a predicate sees their midpoints, and needs some tolerance";
            return Err(Error::unsupported("the selection has no facet on the body's boundary", fix));
        }
        Ok(sides)
    }

    fn chosen(&self, choices: &[Choice<'_, D>], by_predicate: ByPredicate<'_, D>) -> Result<Vec<Side>> {
        let mut sides = Vec::new();
        for choice in choices {
            sides.extend(match *choice {
                Choice::Name(name) => self.sides_of_group(Some(name), name.parse().ok())?,
                Choice::Tag(tag) => self.sides_of_group(None, Some(tag))?,
                Choice::Predicate(holds) => by_predicate(holds)?,
                Choice::Segment(ends) => self.sides_along(ends)?,
            });
        }
        sides.sort_unstable();
        sides.dedup();
        Ok(sides)
    }

    fn sides_of_group(&self, name: Option<&str>, tag: Option<i32>) -> Result<Vec<Side>> {
        let groups = &self.marks.facet_groups;
        let mut found: Vec<_> =
            groups.iter().filter(|group| name.is_some() && group.name.as_deref() == name).collect();
        if found.is_empty() {
            found.extend(groups.iter().filter(|group| Some(group.tag) == tag));
        }
        let wanted = name.map_or_else(|| tag.unwrap_or(0).to_string(), |name| format!("{name:?}"));
        if found.iter().any(|group| group.strays) {
            return Err(Error::unsupported(
                format!("the group {wanted} does not follow the mesh's facets"),
                FOLLOW,
            ));
        }
        if found.is_empty() {
            let describe = |group: &FacetGroup| match &group.name {
                Some(name) => format!("{name:?} (tag {})", group.tag),
                None => format!("tag {}", group.tag),
            };
            let others: Vec<String> = groups.iter().map(describe).collect();
            let others = if others.is_empty() { "none".into() } else { others.join(", ") };
            let holds_cells =
                self.groups.iter().any(|group| is_called(&wanted, group.tag, group.name.as_deref()));
            let cause = if holds_cells { ", since that group holds cells" } else { "" };
            return Err(Error::unsupported(
                format!("the mesh has no group of facets {wanted}{cause} (it has {others})"),
                "choose another, or in Gmsh define a Physical Curve in 2D or a Physical Surface in 3D",
            ));
        }
        Ok(found.iter().flat_map(|group| group.sides.clone()).collect())
    }

    fn sides_within(&self, holds: &dyn Fn(Point<D>) -> bool) -> Result<Vec<Side>> {
        /// A facet is tried this far from its middle to its vertices, so that an open set can end at them.
        const NEARLY: f64 = 0.999;
        let mut sides = Vec::new();
        for side in self.sides() {
            let facet = self.facet(side);
            let middle = mean(&facet);
            let towards_vertices = |share: f64| facet.map(|vertex| holds(middle + (vertex - middle) * share));
            let [halfway, at_ends] = [0.5, NEARLY].map(towards_vertices);
            match (holds(middle), halfway.contains(&true)) {
                (false, false) => {}
                (true, _) if halfway == [true; D] && at_ends == [true; D] => sides.push(side),
                _ => return Err(off_facets(&middle)),
            }
        }
        Ok(sides)
    }

    /// What the facets leave of the segment must be outside the mesh.
    fn sides_along(&self, ends: [Point<D>; 2]) -> Result<Vec<Side>> {
        /// A gap is tried at so many points.
        const SAMPLES: usize = 256;
        let span = ends[1] - ends[0];
        let length = positive("the segment's length", span.norm())?;
        let lies_on = |&side: &Side| {
            let tolerance = ROUNDING * self.cell(side.cell()).diameter();
            self.facet(side)
                .iter()
                .all(|&vertex| from_face(&ends, vertex.into()).point().coords.norm() <= tolerance)
        };
        let sides: Vec<Side> = self.sides().filter(lies_on).collect();

        let shares = |&side: &Side| {
            let shares = self
                .facet(side)
                .map(|vertex| ((vertex - ends[0]).dot(&span) / (length * length)).clamp(0.0, 1.0));
            shares[0].min(shares[D - 1])..shares[0].max(shares[D - 1])
        };
        let mut covered: Vec<_> = sides.iter().map(shares).chain([0.0..0.0, 1.0..1.0]).collect();
        covered.sort_by(|a, b| (a.start + a.end).total_cmp(&(b.start + b.end)));
        for gap in covered.windows(2).map(|pair| pair[0].end..pair[1].start) {
            if gap.end - gap.start <= ROUNDING {
                continue;
            }
            let share = |i: usize| gap.start + (gap.end - gap.start) * (i as f64 + 0.5) / SAMPLES as f64;
            let mut points = (0..SAMPLES).map(|i| ends[0] + span * share(i));
            if let Some(point) = points.find(|point| self.locate(point).is_some()) {
                return Err(off_facets(&point));
            }
        }
        Ok(sides)
    }
}

/// The sides that a predicate chooses.
type ByPredicate<'a, const D: usize> = &'a dyn Fn(&dyn Fn(Point<D>) -> bool) -> Result<Vec<Side>>;
