//! From cards to parts and instances, each with its own nodes, elements and sets.

use std::collections::BTreeMap;

use super::{
    cards::{Card, Place, Row, Text},
    element_type::ElementType,
    placement::{self, Placement},
};
use crate::{
    error::{Error, Result},
    geometry::Point,
};

/// The keywords that make or move nodes or elements, and that are not followed.
const UNFOLLOWED: [&str; 13] = [
    "NGEN",
    "NFILL",
    "NCOPY",
    "NMAP",
    "ELGEN",
    "ELCOPY",
    "IMPERFECTION",
    "IMPORT",
    "PARAMETERSHAPEVARIATION",
    "SYMMETRICMODELGENERATION",
    "USEREFINEDMESH",
    "EXTERNALMODEL",
    "MANIFEST",
];
/// A line of data has at most so many fields. A longer element goes on in the next line.
const FULL_LINE: usize = 16;

/// The elements of one `*ELEMENT` card.
pub(super) struct Block {
    pub kind: ElementType,
    pub elements: Vec<Element>,
    /// The numbers of each element's corners in turn.
    pub corners: Vec<u64>,
}

pub(super) struct Element {
    pub id: u64,
    pub place: Place,
}

/// A card that names a set, or gives one a material.
pub(super) enum Naming<'a> {
    /// `*NODE` with `NSET=`, and the numbers of its nodes.
    Nodes(&'a Card, Vec<u64>),
    /// `*ELEMENT` with `ELSET=`, and the numbers of its elements.
    Elements(&'a Card, Vec<u64>),
    NodeSet(&'a Card),
    ElementSet(&'a Card),
    Surface(&'a Card),
    Section(&'a Card),
}

/// What has its own numbers and names: a part, an instance, or the rest of the deck.
#[derive(Default)]
pub(super) struct Scope<'a> {
    pub nodes: Vec<(u64, Point<3>)>,
    pub blocks: Vec<Block>,
    pub namings: Vec<Naming<'a>>,
}

pub(super) struct Part<'a> {
    pub name: &'a str,
    pub scope: Scope<'a>,
}

pub(super) struct Instance<'a> {
    pub name: &'a str,
    /// An index into the deck's parts.
    pub part: usize,
    /// What it adds to its part. That is all of the mesh, if the instance was meshed by itself.
    pub scope: Scope<'a>,
    pub placement: Placement,
}

#[derive(Default)]
pub(super) struct Deck<'a> {
    pub parts: Vec<Part<'a>>,
    pub instances: Vec<Instance<'a>>,
    pub top: Scope<'a>,
    /// For each type that is no solid, plane cell or line, the number of its elements.
    pub passed_over: BTreeMap<String, usize>,
}

/// The scope that the cards now go to.
#[derive(Clone, Copy)]
enum Open {
    Top,
    Part(Place),
    Instance(Place),
}

impl<'a> Deck<'a> {
    pub fn new(text: &'a Text) -> Result<Self> {
        let mut deck = Self::default();
        let mut open = Open::Top;
        let mut system = Placement::identity();
        for card in &text.cards {
            match &*card.keyword {
                "PART" | "INSTANCE" | "ENDPART" | "ENDINSTANCE" => {
                    open = deck.open(card, text)?;
                    system = Placement::identity();
                }
                // CalculiX passes over the cards of parts, so its decks may leave one open.
                "STEP" => open = Open::Top,
                "SYSTEM" => system = placement::of_system(card, text)?,
                "NODE" => deck.scope(open).add_nodes(card, &system, text)?,
                "ELEMENT" => deck.add_elements(open, card, text)?,
                "NSET" => deck.scope(open).namings.push(Naming::NodeSet(card)),
                "ELSET" => deck.scope(open).namings.push(Naming::ElementSet(card)),
                "SURFACE" => deck.scope(open).namings.push(Naming::Surface(card)),
                keyword if keyword.ends_with("SECTION") => {
                    deck.scope(open).namings.push(Naming::Section(card))
                }
                keyword if UNFOLLOWED.contains(&keyword) => return Err(unfollowed(card, "", text)),
                _ => {}
            }
        }
        if let Open::Part(place) | Open::Instance(place) = open {
            return Err(text
                .error(place, "this part or instance has no end, so the file is cut short: copy it again"));
        }
        deck.place_lone_parts();
        Ok(deck)
    }

    /// Starts or ends a part or an instance.
    fn open(&mut self, card: &'a Card, text: &Text) -> Result<Open> {
        match &*card.keyword {
            "PART" => {
                self.parts.push(Part { name: card.option("NAME").unwrap_or(""), scope: Scope::default() });
                Ok(Open::Part(card.place))
            }
            "INSTANCE" if card.option("INSTANCE").is_some() => {
                Err(unfollowed(card, " from an earlier analysis", text))
            }
            "INSTANCE" => {
                let name = text.needed(card, "PART")?;
                let missing = || {
                    text.error(card.place, format!("there is no part {name:?}: define it before this line"))
                };
                self.instances.push(Instance {
                    name: text.needed(card, "NAME")?,
                    part: self
                        .parts
                        .iter()
                        .position(|part| part.name.eq_ignore_ascii_case(name))
                        .ok_or_else(missing)?,
                    scope: Scope::default(),
                    placement: placement::of_instance(card, text)?,
                });
                Ok(Open::Instance(card.place))
            }
            _ => Ok(Open::Top),
        }
    }

    fn scope(&mut self, open: Open) -> &mut Scope<'a> {
        match (open, self.parts.last_mut(), self.instances.last_mut()) {
            (Open::Part(_), Some(part), _) => &mut part.scope,
            (Open::Instance(_), _, Some(instance)) => &mut instance.scope,
            _ => &mut self.top,
        }
    }

    /// Some programs write parts and no assembly. Then each part stands once, where it is.
    fn place_lone_parts(&mut self) {
        if self.instances.is_empty() {
            let in_place = |(part, Part { name, .. }): (usize, &Part<'a>)| Instance {
                name,
                part,
                scope: Scope::default(),
                placement: Placement::identity(),
            };
            self.instances = self.parts.iter().enumerate().map(in_place).collect();
        }
    }

    fn add_elements(&mut self, open: Open, card: &'a Card, text: &Text) -> Result<()> {
        let name = text.needed(card, "TYPE")?.to_uppercase();
        let mut ids = Vec::new();
        match ElementType::of(&name) {
            Some(kind) => {
                let block = Block::new(card, kind, text)?;
                ids.extend(block.elements.iter().map(|element| element.id));
                self.scope(open).blocks.push(block);
            }
            None => {
                let ends = card.rows.iter().filter(|row| !is_continued(row, text)).count();
                *self.passed_over.entry(name).or_default() += ends;
            }
        }
        if card.option("ELSET").is_some() {
            self.scope(open).namings.push(Naming::Elements(card, ids));
        }
        Ok(())
    }
}

impl<'a> Scope<'a> {
    /// `system` leads from the coordinates of the `card` to those of the scope.
    fn add_nodes(&mut self, card: &'a Card, system: &Placement, text: &Text) -> Result<()> {
        let is_cylindrical = match card.option("SYSTEM").map(str::to_uppercase).as_deref() {
            None | Some("R") => false,
            Some("C") => true,
            Some(other) => return Err(unfollowed(card, &format!(" with SYSTEM={other}"), text)),
        };
        let first = self.nodes.len();
        for row in &card.rows {
            let mut fields = text.fields(row);
            let id = text.id(fields.next().unwrap_or(""), row.place)?;
            let mut point = Point::<3>::origin();
            for (coordinate, field) in point.iter_mut().zip(fields) {
                *coordinate = text.real(field, row.place)?;
            }
            if is_cylindrical {
                let (sine, cosine) = point.y.to_radians().sin_cos();
                point = Point::from([point.x * cosine, point.x * sine, point.z]);
            }
            self.nodes.push((id, system * point));
        }
        if card.option("NSET").is_some() {
            self.namings.push(Naming::Nodes(card, self.nodes[first..].iter().map(|node| node.0).collect()));
        }
        Ok(())
    }
}

impl Block {
    /// An element takes lines until it has its nodes. Any more on its last line are passed over, as CalculiX does.
    fn new(card: &Card, kind: ElementType, text: &Text) -> Result<Self> {
        let mut block = Self { kind, elements: Vec::new(), corners: Vec::new() };
        let mut rows = card.rows.iter();
        let mut numbers = Vec::new();
        let needed = 1 + kind.nodes;
        while let Some(first) = rows.next() {
            numbers.clear();
            let mut row = first;
            loop {
                for field in text.fields(row).filter(|field| !field.is_empty()) {
                    numbers.push(text.id(field, row.place)?);
                }
                if numbers.len() == needed || (numbers.len() > needed && !is_continued(row, text)) {
                    break;
                }
                // With no comma to say so, the next line belongs to this element only if it completes it.
                let goes_on = |next: &&Row| {
                    text.line(row).ends_with(',') || numbers.len() + text.fields(next).count() <= needed
                };
                row = match rows.next().filter(goes_on) {
                    Some(next) => next,
                    None if numbers.len() > needed => break,
                    None => return Err(too_few_nodes(card, first, numbers.len() - 1, text)),
                };
            }
            block.elements.push(Element { id: numbers[0], place: first.place });
            block.corners.extend(kind.corners(&numbers[1..]));
        }
        Ok(block)
    }
}

/// Whether a `row` is full, and says that more follows.
fn is_continued(row: &Row, text: &Text) -> bool {
    text.line(row).ends_with(',') && text.fields(row).count() >= FULL_LINE
}

fn too_few_nodes(card: &Card, row: &Row, nodes: usize, text: &Text) -> Error {
    let name = card.option("TYPE").unwrap_or("");
    text.error(
        row.place,
        format!("this element has {nodes} nodes, too few for a {name}: complete it, or correct TYPE="),
    )
}

/// The refusal of a `card`, or of one of its kinds.
fn unfollowed(card: &Card, kind: &str, text: &Text) -> Error {
    let problem = format!(
        "*{}{kind} changes the geometry in a way that this reader does not follow: open the deck in a preprocessor, \
         and save it with all its nodes and elements written out",
        card.keyword
    );
    text.error(card.place, problem)
}
