//! What the name of an element type tells of its nodes and faces.

use crate::mesh::Shape;

/// The names' beginnings, by family. The number of nodes follows, and then letters that do not change the shape.
const SOLIDS: [&str; 12] =
    ["C3D", "DC3D", "DCC3D", "AC3D", "EC3D", "FC3D", "F3D", "Q3D", "QEC3D", "EMC3D", "SC", "CSS"];
const PLANE_CELLS: [&str; 12] =
    ["CPE", "CPS", "CPEG", "CAX", "CGAX", "DC2D", "DCAX", "DCC2D", "DCCAX", "AC2D", "ACAX", "EMC2D"];
const SHELLS: [&str; 7] = ["S", "STRI", "DS", "US", "M3D", "SFM3D", "R3D"];
const TRUSSES: [&str; 9] = ["T2D", "T3D", "DC1D", "DCC1D", "AC1D", "R2D", "RAX", "RB2D", "RB3D"];
/// For these, the last digit is the order of the element instead.
const BEAMS: [&str; 6] = ["B2", "B3", "PIPE2", "PIPE3", "SAX", "MAX"];

#[derive(Clone, Copy, Debug)]
pub(super) struct ElementType {
    pub shape: Shape,
    /// The least number of nodes that an element lists.
    pub nodes: usize,
    is_shell: bool,
}

/// What a surface takes of an element.
pub(super) enum Face {
    /// By its index among the facets of the shape.
    Facet(usize),
    /// The element itself, as the top of a shell is.
    Whole,
}

impl ElementType {
    /// The type of this `name` in upper case, if it is a solid, a plane cell or a line.
    pub fn of(name: &str) -> Option<Self> {
        let number_after = |families: &[&str]| {
            families.iter().find_map(|family| {
                let rest = name.strip_prefix(family)?;
                rest[..rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len())].parse::<usize>().ok()
            })
        };
        let of = |shape, nodes| Some(Self { shape, nodes, is_shell: false });
        if let Some(nodes) = number_after(&SOLIDS) {
            return match nodes {
                4 | 10 => of(Shape::Tetrahedron, nodes),
                5 | 13 => of(Shape::Pyramid, nodes),
                6 | 15 => of(Shape::Wedge, nodes),
                8 | 20 => of(Shape::Hexahedron, nodes),
                // The nodes in the middles of the faces may be left out.
                27 => of(Shape::Hexahedron, 21),
                _ => None,
            };
        }
        let in_plane = |nodes| match nodes {
            3 | 6 => of(Shape::Triangle, nodes),
            // STRI65 has six nodes with five unknowns each.
            65 => of(Shape::Triangle, 6),
            4 | 8 | 9 => of(Shape::Quadrilateral, nodes),
            _ => None,
        };
        if let Some(nodes) = number_after(&PLANE_CELLS) {
            return in_plane(nodes);
        }
        if let Some(nodes) = number_after(&SHELLS) {
            return in_plane(nodes).map(|plane| Self { is_shell: true, ..plane });
        }
        // A cubic beam has two nodes, as a linear one has.
        let nodes =
            number_after(&TRUSSES).or(number_after(&BEAMS).map(|order| if order == 2 { 3 } else { 2 }))?;
        of(Shape::Line, nodes).filter(|_| (2..=3).contains(&nodes))
    }

    /// Whether it fills its space, as a solid or a plane cell does.
    pub fn is_continuum(self) -> bool {
        !self.is_shell && self.shape != Shape::Line
    }

    /// The corners among an element's `nodes`. They come first, but a line lists its end, its middle and its end.
    pub fn corners(self, nodes: &[u64]) -> impl Iterator<Item = u64> {
        let step = if self.shape == Shape::Line { self.nodes - 1 } else { 1 };
        nodes.iter().copied().step_by(step).take(self.shape.corners())
    }

    /// The face with this `label` in upper case. The edges of a shell are E1 to E4 in Abaqus, and S3 to S6 in CalculiX.
    pub fn face(self, label: &str) -> Option<Face> {
        let number = |prefix: &str| label.strip_prefix(prefix)?.parse::<usize>().ok()?.checked_sub(1);
        match (number("S"), number("E").or(number("END"))) {
            (Some(_), _) if self.shape == Shape::Line => Some(Face::Whole),
            (Some(side), _) if self.is_shell => Some(side.checked_sub(2).map_or(Face::Whole, Face::Facet)),
            (Some(side), _) => Some(Face::Facet(side)),
            (_, Some(edge)) if self.shape.dimension() < 3 => Some(Face::Facet(edge)),
            _ => ["SPOS", "SNEG", "SP", "SN"].contains(&label).then_some(Face::Whole),
        }
    }
}
