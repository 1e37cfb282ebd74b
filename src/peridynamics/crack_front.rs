//! The tip of a crack in 2D, and the room around it.

use std::collections::BTreeMap;

use super::medium::Medium;
use crate::{
    error::{Error, Result, at, place, short},
    geometry::{Point, Vector},
    mesh::Role,
    space::dofs::Dofs,
};

/// Two edges are in line if the cosine between them is over this, that of 6°.
const IN_LINE: f64 = 0.9945;
/// The disc about a tip must have a radius of so many horizons, for the classical stress to hold in its outer half.
const LEAST_RADIUS: f64 = 2.0;

/// A tip, with the disc about it in which the body has one material and no boundary but the crack's line.
pub(super) struct Front {
    /// The function at the tip.
    pub tip: usize,
    /// The unit vector along which the crack would grow.
    pub ahead: Vector<2>,
    /// The functions along each face, from the tip on. There is one face if a plane of symmetry stands for the other.
    pub faces: Vec<Vec<usize>>,
    pub radius: f64,
}

/// The boundary as a graph of P1 functions.
struct Outline<'a> {
    dofs: &'a Dofs<2>,
    neighbours: BTreeMap<usize, Vec<usize>>,
    /// The projector onto what is held, for each function of which anything is.
    held: BTreeMap<usize, nalgebra::Matrix2<f64>>,
}

impl Front {
    /// That of the tip which is nearest to a `point`.
    pub fn new(dofs: &Dofs<2>, medium: &Medium<2>, point: Point<2>) -> Result<Self> {
        let outline = Outline::new(dofs)?;
        let distance = |function: usize| (dofs.points[function] - point).norm();
        let mut near: Vec<usize> =
            outline.neighbours.keys().copied().filter(|&each| distance(each) <= medium.horizon).collect();
        near.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let Some(mut front) = near.into_iter().find_map(|tip| outline.front_at(tip)) else {
            return Err(Error::unsupported(
                format!("no crack ends within a horizon of {}", place(&at(&point))),
                "give the tip of a crack, or the point at which a support along the normal goes on from a free edge",
            ));
        };

        let mesh = &dofs.mesh;
        let tip = dofs.points[front.tip];
        let own = medium.kind(mesh, dofs.first_cells()[front.tip] as usize);
        let is_other = |&cell: &usize| medium.kind(mesh, cell) != own || mesh.role(cell) == Role::Collar;
        let others = (0..mesh.cell_count()).filter(is_other).flat_map(|cell| dofs.of_cell(cell));
        front.radius =
            others.map(|&other| (dofs.points[other as usize] - tip).norm()).fold(front.radius, f64::min);
        if front.radius < LEAST_RADIUS * medium.horizon {
            let what = format!(
                "the tip at {} is {} from a surface, a bend, a support or another material, and needs {}",
                place(&at(&tip)),
                short(front.radius),
                short(LEAST_RADIUS * medium.horizon)
            );
            return Err(Error::unsupported(what, "take a smaller horizon, with a finer mesh"));
        }
        Ok(front)
    }
}

impl<'a> Outline<'a> {
    fn new(dofs: &'a Dofs<2>) -> Result<Self> {
        let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for side in dofs.mesh.facets(&mut |_| ())? {
            let [a, b] = [1, 2].map(|step| dofs.of_cell(side.cell())[(side.opposite() + step) % 3] as usize);
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }
        let restraints = dofs.constraints.restraints(2).into_iter();
        let held =
            restraints.map(|each| (each.function, each.projector.fixed_view::<2, 2>(0, 0).into())).collect();
        Ok(Self { dofs, neighbours, held })
    }

    /// With the radius that the boundary and the supports leave. There is none if no crack ends at this function.
    fn front_at(&self, tip: usize) -> Option<Front> {
        let &[a, b] = &self.neighbours[&tip][..] else { return None };
        let [first, second] = [a, b].map(|next| self.direction(tip, next));
        let lines = [self.line(tip, a), self.line(tip, b)];
        let is_free = |line: &&Vec<usize>| !self.held.contains_key(&line[1]);
        let faces: Vec<Vec<usize>> = lines.iter().filter(is_free).cloned().collect();
        let is_on_mirror = |next: usize| self.is_mirror(next, &first);
        let ahead = match &faces[..] {
            [_, _] if first.dot(&second) > IN_LINE => -(first + second).normalize(),
            [face] if -first.dot(&second) > IN_LINE && (is_on_mirror(a) || is_on_mirror(b)) => {
                self.direction(face[1], tip)
            }
            _ => return None,
        };

        // The last function of each line is in the way, as are all others on the boundary or on a support.
        let is_on_line =
            |function: &usize| lines.iter().any(|line| line[..line.len() - 1].contains(function));
        let in_the_way =
            self.neighbours.keys().chain(self.held.keys()).filter(|function| !is_on_line(function));
        let distances =
            in_the_way.map(|&function| (self.dofs.points[function] - self.dofs.points[tip]).norm());
        Some(Front { tip, ahead, faces, radius: distances.fold(f64::INFINITY, f64::min) })
    }

    /// The functions along the boundary from `tip` through `next`, for as long as it stays straight and is held alike.
    fn line(&self, tip: usize, next: usize) -> Vec<usize> {
        let along = self.direction(tip, next);
        let is_alike = |function: usize| match self.held.contains_key(&next) {
            true => self.is_mirror(function, &along),
            false => !self.held.contains_key(&function),
        };
        let mut line = vec![tip, next];
        loop {
            let last = line[line.len() - 1];
            match self.neighbours[&last]
                .iter()
                .find(|&&other| self.direction(last, other).dot(&along) > IN_LINE)
            {
                Some(&other) if is_alike(last) => line.push(other),
                _ => return line,
            }
        }
    }

    /// Whether a function is held across a line with this unit `tangent`, and not along it.
    fn is_mirror(&self, function: usize, tangent: &Vector<2>) -> bool {
        self.held.get(&function).is_some_and(|projector| tangent.dot(&(projector * tangent)) < 1.0 - IN_LINE)
    }

    fn direction(&self, from: usize, to: usize) -> Vector<2> {
        (self.dofs.points[to] - self.dofs.points[from]).normalize()
    }
}
