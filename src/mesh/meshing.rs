//! Triangulating a polygon, and growing a collar around a mesh.

use std::{
    collections::{BTreeMap, HashSet},
    f64::consts::{FRAC_PI_2, PI},
    sync::Arc,
};

use i_overlay::{core::fill_rule::FillRule, float::simplify::SimplifyShape};
use spade::{AngleLimit, ConstrainedDelaunayTriangulation, RefinementParameters, Triangulation};

use super::{
    boundary::{Boundary, CONTACT},
    cells::{Mesh, Origin},
    conditions::{Conditions, Role},
    labels::{Group, Labels, Ungrouped},
    tree::Bounds,
};
use crate::{
    error::{Error, Result, Warning, at, positive},
    geometry::{Point, Simplex, distance::from_face, mean},
};

/// The most triangles to make.
const MAX_CELLS: f64 = 2e7;

fn refused(problem: impl Into<String>) -> Error {
    Error::Meshing { problem: problem.into() }
}

impl Mesh<2> {
    /// Meshes the polygon `outline`, less its `holes`, with edges of about `size`. Each is a list of
    /// corners in order. The cells form the group "domain" with tag 1.
    ///
    /// ```
    /// use nonlocal_fem::prelude::*;
    ///
    /// let l_shape = [[0., 0.], [2., 0.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]].map(Point::from);
    /// let mesh = Mesh::polygon(&l_shape, &[], 0.2)?.grow_collar(0.3)?;
    /// assert_eq!(mesh.role(mesh.locate(&Point2::new(1.2, 1.2)).unwrap()), Role::Collar);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If sides cross, a hole is outside, a number is not finite, or there would be over 20 million cells.
    pub fn polygon(outline: &[Point<2>], holes: &[Vec<Point<2>>], size: f64) -> Result<Self> {
        let size = positive("the cells' size", size)?;
        let rings: Vec<&[Point<2>]> = [outline].into_iter().chain(holes.iter().map(Vec::as_slice)).collect();
        if rings
            .iter()
            .any(|ring| ring.len() < 3 || ring.iter().any(|corner| !corner.coords.norm().is_finite()))
        {
            return Err(refused("an outline or a hole needs three or more corners, all finite"));
        }
        let area = signed_area(outline).abs() - holes.iter().map(|hole| signed_area(hole).abs()).sum::<f64>();
        check_count(area.abs(), rings.iter().map(|ring| perimeter(ring)).sum(), size)?;

        let rings: Vec<_> = rings
            .iter()
            .map(|ring| subdivided(ring, size).iter().map(|p| ((p - outline[0]) / size).into()).collect())
            .collect();
        let (points, corners) = triangulate(&rings, false)?;
        let mesh =
            Self::from_corners(points.iter().map(|p| outline[0] + p.coords * size).collect(), corners)?;
        if (mesh.cells().map(|cell| cell.volume()).sum::<f64>() - area).abs() > 1e-6 * area {
            return Err(refused("a hole lies outside the outline or in another hole: move or remove it"));
        }
        let labels = Labels {
            regions: vec![1; mesh.cell_count()],
            groups: vec![Group::named(1, "domain")],
            ..Labels::default()
        };
        let origin = Origin { has_listed_holes: true, ..Origin::default() };
        Ok(Self { labels: Arc::new(labels), origin, ..mesh })
    }

    /// Makes the whole mesh the domain, and adds a collar around it and into its holes.
    ///
    /// The collar is the group "collar", with a tag of its own. It is at least `width` wide, and at least
    /// half a boundary edge. Its cells are about as large as those edges. Old nodes and cells keep their
    /// indices, and cracks stay. A hole gives a warning, unless it was given to [`Mesh::polygon`].
    ///
    /// # Errors
    /// If the boundary crosses itself, parts meet without sharing nodes, or the collar would be over
    /// 200 cells wide or have over 20 million.
    pub fn grow_collar(self, width: f64) -> Result<Self> {
        let width = positive("the collar's width", width)?;
        if self.has_barriers() || self.has_rollers() {
            let what = "a collar cannot grow around a mesh with cracks that block bonds, barriers or rollers";
            return Err(Error::unsupported(what, "grow it first, and add them afterwards"));
        }
        let mut outline = Outline::of(&self)?;
        let points =
            |ring: &Vec<u32>| ring.iter().map(|&node| self.nodes()[node as usize]).collect::<Vec<_>>();
        let rings: Vec<Vec<Point<2>>> = outline.rings.iter().map(points).collect();
        let on_boundary = outline.rings.concat();
        let length: f64 = rings.iter().map(|ring| perimeter(ring)).sum();
        let size = length / on_boundary.len() as f64;
        if width > 200.0 * size {
            return Err(refused(format!(
                "a collar of {width} is over 200 cells wide: check the horizon and its units"
            )));
        }
        let span = Bounds::of_points(rings.concat()).longest_side().0 + 2.0 * width;
        check_count((span * span).min(width * (length + 4.0 * width * rings.len() as f64)), length, size)?;

        // In units of `size`, about a node on the boundary.
        let origin = rings[0][0];
        let local = |point: &Point<2>| Point::from((point - origin) / size);
        let mut paths: Vec<Vec<Point<2>>> =
            rings.iter().map(|ring| ring.iter().map(local).collect()).collect();
        paths.extend(offset(&paths, (width / size).max(0.5)));
        let (new_points, new_corners) = triangulate(&paths, true)?;
        outline.sliver.take().map_or(Ok(()), Err)?;

        let key = |point: &Point<2>| [point.x + 0.0, point.y + 0.0].map(f64::to_bits);
        let old: BTreeMap<_, u32> =
            on_boundary.iter().map(|&node| (key(&local(&self.nodes()[node as usize])), node)).collect();
        let mut nodes = self.nodes().to_vec();
        let mut number = |point: &Point<2>| {
            old.get(&key(point)).copied().unwrap_or_else(|| {
                nodes.push(origin + point.coords * size);
                nodes.len() as u32 - 1
            })
        };
        let numbers: Vec<u32> = new_points.iter().map(&mut number).collect();
        let mut corners = self.corners().to_vec();
        for triangle in new_corners.as_chunks::<3>().0 {
            corners.extend(outline.attached(triangle.map(|point| numbers[point as usize])));
        }

        let holes: Vec<&Vec<Point<2>>> = rings.iter().filter(|ring| signed_area(ring) < 0.0).collect();
        let mut grown = self.with_new_cells_as_collar(Self::from_corners(nodes, corners)?);
        if let Some(hole) = holes.first().filter(|_| !self.origin.has_listed_holes) {
            grown.origin.warnings.push(Warning::FilledHole { at: at(&mean(hole)), holes: holes.len() });
        }
        Ok(grown)
    }

    /// `grown` has this mesh's cells first. They become its domain, and the others its collar.
    fn with_new_cells_as_collar(&self, grown: Self) -> Self {
        let groups = match self.labels.ungrouped {
            Some(Ungrouped::NoneDefined) => &[],
            _ => self.groups(),
        };
        let taken: HashSet<i32> =
            self.region_tags().into_iter().chain(groups.iter().map(|group| group.tag)).collect();
        let tag = (2..).find(|tag| !taken.contains(tag)).unwrap_or(2);
        let renamed = |group: &Group| Group {
            name: group.name.clone().filter(|name| !self.labels.is_named(Some(name), "collar")),
            ..group.clone()
        };
        let mut regions = self.labels.regions.clone();
        regions.resize(grown.cell_count(), tag);
        let mut roles = vec![Role::Domain; self.cell_count()];
        roles.resize(grown.cell_count(), Role::Collar);
        let labels = Labels {
            regions,
            groups: groups.iter().map(renamed).chain([Group::named(tag, "collar")]).collect(),
            facet_groups: self.labels.facet_groups.clone(),
            ungrouped: None,
            ignores_case: self.labels.ignores_case,
        };
        Self {
            labels: Arc::new(labels),
            conditions: Arc::new(Conditions { roles, free_surface: None, ..(*self.conditions).clone() }),
            origin: Origin { lattice: None, ..self.origin.clone() },
            ..grown
        }
    }
}

/// The boundary of a mesh, less its cracks. Of doubled nodes, the first stands for all.
struct Outline {
    /// Closed paths of nodes, with the mesh on their left.
    rings: Vec<Vec<u32>>,
    /// For each step of a ring, the nodes that the mesh's cell has there.
    steps: BTreeMap<[u32; 2], [u32; 2]>,
    /// The error for a narrow gap between two parts. If they cross too, that has its own message.
    sliver: Option<Error>,
}

impl Outline {
    fn of(mesh: &Mesh<2>) -> Result<Self> {
        let boundary = Boundary::new(mesh)?;
        let places = boundary.places();
        let mut steps = BTreeMap::new();
        let mut sliver = None;
        for &side in boundary.exposed.sides.iter().filter(|&&side| boundary.twin(side).is_none()) {
            if boundary.is_unmatched(side) {
                let error = Error::NonMatchingInterface { at: at(&mean(&mesh.facet(side))) };
                if boundary.facing(side, CONTACT).is_some() {
                    return Err(error);
                }
                sliver.get_or_insert(error);
            }
            let mut ends = [1, 2].map(|step| mesh.cell_nodes(side.cell())[(side.opposite() + step) % 3]);
            if mesh.cell(side.cell()).determinant() < 0.0 {
                ends.reverse();
            }
            steps.insert(ends.map(|node| places[node as usize]), ends);
        }
        if steps.is_empty() {
            return Err(Error::OverlappingCells { at: at(&mesh.cell(0).barycenter()) });
        }

        let mut next: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        steps.keys().for_each(|&[from, to]| next.entry(from).or_default().push(to));
        let mut rings = Vec::new();
        for &[start, _] in steps.keys() {
            let ring: Vec<u32> =
                std::iter::successors(Some(start), |node| next.get_mut(node)?.pop()).skip(1).collect();
            rings.extend((!ring.is_empty()).then_some(ring));
        }
        Ok(Self { rings, steps, sliver })
    }

    /// A counterclockwise triangle of the collar, with the nodes of the cell that it lies against.
    /// So both nodes at the mouth of a crack are held.
    fn attached(&self, triangle: [u32; 3]) -> [u32; 3] {
        let mut attached = triangle;
        for [to, from] in [[0, 1], [1, 2], [2, 0]] {
            if let Some(ends) = self.steps.get(&[triangle[from], triangle[to]]) {
                [attached[from], attached[to]] = *ends;
            }
        }
        attached
    }
}

fn sides(ring: &[Point<2>]) -> impl Iterator<Item = (Point<2>, Point<2>)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

fn perimeter(ring: &[Point<2>]) -> f64 {
    sides(ring).map(|(a, b)| (b - a).norm()).sum()
}

fn signed_area(ring: &[Point<2>]) -> f64 {
    sides(ring).map(|(a, b)| Simplex::new([ring[0], a, b]).determinant() / 2.0).sum()
}

fn check_count(area: f64, perimeter: f64, size: f64) -> Result<()> {
    match 3.0 * area / (size * size) + perimeter / size {
        cells if cells <= MAX_CELLS => Ok(()),
        cells => Err(refused(format!(
            "it would take about {cells:.0e} cells: check the size, the horizon and their units"
        ))),
    }
}

/// `ring` with its sides cut into equal parts of at most `size`.
fn subdivided(ring: &[Point<2>], size: f64) -> Vec<Point<2>> {
    let parts = |(a, b): (Point<2>, Point<2>)| {
        let count = ((b - a).norm() / size * (1.0 - 1e-9)).ceil();
        (0..count as usize).map(move |i| a + (b - a) * (i as f64 / count))
    };
    sides(ring).flat_map(parts).collect()
}

/// Closed paths that stay at least `width` from `rings`, with sides of about one.
fn offset(rings: &[Vec<Point<2>>], width: f64) -> Vec<Vec<Point<2>>> {
    let arrays = |ring: &Vec<Point<2>>| ring.iter().map(|p| [p.x, p.y]).collect::<Vec<_>>();
    let points = |ring: Vec<[f64; 2]>| ring.into_iter().map(Point::from).collect::<Vec<_>>();
    // Arcs are inscribed, and thinning moves a path by `slack`: the radius allows for both.
    let slack = 0.02 * width;
    let radius = 1.01 * width + slack;
    // A union of convex shapes has no loops that turn inside out, as a path does that is moved into a small hole.
    let capsule = |(a, b): (Point<2>, Point<2>)| {
        let right = (b.y - a.y).atan2(b.x - a.x) - FRAC_PI_2;
        let arc = move |end: Point<2>, first: i32| {
            let angles = (first..=first + 16).map(move |step| right + f64::from(step) * PI / 16.0);
            angles.map(move |angle| [end.x + radius * angle.cos(), end.y + radius * angle.sin()])
        };
        arc(b, 0).chain(arc(a, 16)).collect()
    };
    let capsules = rings.iter().flat_map(|ring| sides(ring)).map(capsule);
    let outline =
        rings.iter().map(arrays).chain(capsules).collect::<Vec<_>>().simplify_shape(FillRule::NonZero);
    let thin = outline.into_iter().flatten().map(|ring| thinned(&subdivided(&points(ring), 0.1), slack));
    let thin: Vec<_> = thin.filter(|ring| ring.len() > 2).map(|ring| arrays(&ring)).collect();
    // Thinning can make paths cross where they pass close by.
    thin.simplify_shape(FillRule::NonZero)
        .into_iter()
        .flatten()
        .map(|ring| subdivided(&points(ring), 1.1))
        .collect()
}

/// Drops the points of `ring` that lie within `slack` of a chord of length one or less.
fn thinned(ring: &[Point<2>], slack: f64) -> Vec<Point<2>> {
    let at = |i: usize| ring[i % ring.len()];
    let fits = |from: usize, to: usize| {
        let is_close =
            |i: usize| from_face(&[at(from), at(to)], at(i).into()).norm_squared() <= slack * slack;
        (at(to) - at(from)).norm() <= 1.0 && (from + 1..to).all(is_close)
    };
    let step = |&from: &usize| {
        Some((from + 2..=ring.len()).take_while(|&to| fits(from, to)).last().unwrap_or(from + 1))
    };
    std::iter::successors(Some(0), step).take_while(|&i| i < ring.len()).map(at).collect()
}

/// Fills what an odd number of `rings` enclose with triangles of size about one. Returns nodes and corners.
fn triangulate(rings: &[Vec<Point<2>>], keep_sides: bool) -> Result<(Vec<Point<2>>, Vec<u32>)> {
    let mut delaunay = ConstrainedDelaunayTriangulation::<spade::Point2<f64>>::new();
    for ring in rings {
        let mut insert = |p: &Point<2>| delaunay.insert(spade::mitigate_underflow([p.x, p.y].into()));
        let handles: Vec<_> = ring
            .iter()
            .map(&mut insert)
            .collect::<Result<_, _>>()
            .map_err(|error| refused(error.to_string()))?;
        for (&a, &b) in handles.iter().zip(handles.iter().cycle().skip(1)).filter(|(a, b)| a != b) {
            if delaunay.exists_constraint(a, b) || delaunay.try_add_constraint(a, b).is_empty() {
                let fix = match keep_sides {
                    true => "where the nodes do not match across an interface, mesh its parts together",
                    false => "list corners in order, and keep holes apart",
                };
                return Err(refused(format!("its boundary crosses or runs along itself: {fix}")));
            }
        }
    }
    // A little over the area √3/4 of an equilateral triangle, as refinement lands below its bound.
    let refinement = RefinementParameters::new()
        .exclude_outer_faces(true)
        .with_max_allowed_area(0.6)
        .with_min_required_area(1e-6)
        .with_angle_limit(AngleLimit::from_deg(25.0))
        .with_max_additional_vertices(MAX_CELLS as usize);
    let result = delaunay.refine(if keep_sides { refinement.keep_constraint_edges() } else { refinement });
    if !result.refinement_complete {
        return Err(refused("refinement does not end: remove tiny features, or choose a larger size"));
    }

    let outside: HashSet<_> = result.excluded_faces.into_iter().collect();
    let mut points = Vec::new();
    let mut numbers = vec![None; delaunay.num_vertices()];
    let vertices =
        delaunay.inner_faces().filter(|face| !outside.contains(&face.fix())).flat_map(|face| face.vertices());
    let corners = vertices.map(|vertex| {
        *numbers[vertex.fix().index()].get_or_insert_with(|| {
            points.push(Point::from([vertex.position().x, vertex.position().y]));
            points.len() as u32 - 1
        })
    });
    let corners = corners.collect();
    Ok((points, corners))
}
