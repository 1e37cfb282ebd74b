//! The members of each body's element sets, node sets and surfaces.

use std::{cell::OnceCell, collections::HashMap};

use super::{
    cards::{Card, Place, Row, Text, unquoted},
    deck::Naming,
    element_type::Face,
    model::Model,
    numbers::Numbers,
};
use crate::error::Result;

/// Each kind of set has names of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Elements,
    Nodes,
    Surface,
}

pub(super) struct Set {
    /// An index into the model's bodies.
    pub body: usize,
    pub kind: Kind,
    /// As it was first written.
    pub name: String,
    /// Indices of cells or of nodes. A surface has nodes only if it is made of them.
    pub members: Vec<u32>,
    /// The corners of a surface's faces.
    pub faces: Vec<Vec<u32>>,
    /// Whether a preprocessor made it for its own use.
    pub is_internal: bool,
    pub has_material: bool,
}

pub(super) struct Sets<'a> {
    model: &'a Model<'a>,
    text: &'a Text,
    /// In the order in which they are first named.
    pub all: Vec<Set>,
    /// By the body, the kind and the name in upper case.
    indices: HashMap<(usize, Kind, String), usize>,
    /// How many elements have each face, by its corners in order.
    sharing: OnceCell<HashMap<Vec<u32>, u32>>,
}

impl<'a> Sets<'a> {
    pub fn new(model: &'a Model<'a>, text: &'a Text) -> Result<Self> {
        let mut sets =
            Self { model, text, all: Vec::new(), indices: HashMap::new(), sharing: OnceCell::new() };
        let namings = || {
            model
                .bodies
                .iter()
                .enumerate()
                .flat_map(|(index, body)| body.namings.iter().map(move |naming| (index, *naming)))
        };
        // CalculiX reads these kinds of cards in this order, wherever they stand, so one may use a later one's set.
        namings().try_for_each(|(body, naming)| sets.declare(body, naming))?;
        namings().try_for_each(|(body, naming)| sets.fill_set(body, naming))?;
        namings().try_for_each(|(body, naming)| sets.use_sets(body, naming))?;
        Ok(sets)
    }

    /// Makes the set that a card names, with the nodes or elements that the card defines.
    fn declare(&mut self, body: usize, naming: &Naming<'_>) -> Result<()> {
        let (card, kind, ids): (_, _, &[u64]) = match naming {
            Naming::Nodes(card, ids) => (card, Kind::Nodes, ids),
            Naming::Elements(card, ids) => (card, Kind::Elements, ids),
            Naming::NodeSet(card) => (card, Kind::Nodes, &[]),
            Naming::ElementSet(card) => (card, Kind::Elements, &[]),
            Naming::Surface(card) => (card, Kind::Surface, &[]),
            Naming::Section(_) => return Ok(()),
        };
        let numbers = self.numbers(body, kind);
        let set = self.set_of(body, kind, card)?;
        set.members.extend(ids.iter().filter_map(|&id| numbers.index(id)));
        set.is_internal |= card.option("INTERNAL").is_some();
        Ok(())
    }

    /// Adds the rows of `*ELSET` or `*NSET` to its set.
    fn fill_set(&mut self, body: usize, naming: &Naming<'_>) -> Result<()> {
        let (card, kind) = match naming {
            Naming::NodeSet(card) => (card, Kind::Nodes),
            Naming::ElementSet(card) => (card, Kind::Elements),
            _ => return Ok(()),
        };
        let owner = self.owner(body, card)?;
        let mut found = Vec::new();
        if let Some(name) = card.option("ELSET").filter(|_| kind == Kind::Nodes) {
            let cells = self.named(owner, Kind::Elements, name, card.place)?;
            found.extend(cells.into_iter().flat_map(|cell| self.model.arrays.corners(cell as usize)));
        }
        for row in &card.rows {
            if card.option("GENERATE").is_some() {
                found.extend(self.generated(owner, kind, row)?);
                continue;
            }
            for field in self.text.fields(row).filter(|field| !field.is_empty()) {
                found.extend(self.named(owner, kind, field, row.place)?);
            }
        }
        let members = &mut self.set_of(body, kind, card)?.members;
        members.extend(found);
        // A set that names itself must not double each time. A stable sort merges two runs in linear time.
        members.sort();
        members.dedup();
        Ok(())
    }

    /// Fills a surface, or marks the set of a section.
    fn use_sets(&mut self, body: usize, naming: &Naming<'_>) -> Result<()> {
        match naming {
            Naming::Surface(card) => self.fill_surface(body, card)?,
            Naming::Section(card) => {
                let name = card.option("ELSET").unwrap_or("").to_uppercase();
                if let Some(&index) = self.indices.get(&(body, Kind::Elements, name)) {
                    self.all[index].has_material = true;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// A surface that is neither of elements nor of nodes, such as a rigid one, stays empty and so selects nothing.
    fn fill_surface(&mut self, body: usize, card: &Card) -> Result<()> {
        let kind = card.option("TYPE").unwrap_or("ELEMENT").to_uppercase();
        let is_derived = ["COMBINE", "CROP"].iter().any(|option| card.option(option).is_some());
        let mut nodes = Vec::new();
        let mut faces = Vec::new();
        for row in card.rows.iter().filter(|_| !is_derived) {
            let mut fields = self.text.fields(row);
            let name = fields.next().unwrap_or("");
            if kind == "NODE" {
                nodes.extend(self.named(body, Kind::Nodes, name, row.place)?);
            } else if kind == "ELEMENT" {
                let label = fields.next().unwrap_or("").to_uppercase();
                for cell in self.named(body, Kind::Elements, name, row.place)? {
                    faces.extend(self.faces(cell as usize, &label, row.place)?);
                }
            }
        }
        let surface = self.set_of(body, Kind::Surface, card)?;
        surface.members.extend(nodes);
        surface.faces.extend(faces);
        Ok(())
    }

    /// The face of a `cell` that has a `label`. With no label, those of its faces that no other element has.
    fn faces(&self, cell: usize, label: &str, place: Place) -> Result<Vec<Vec<u32>>> {
        let Model { arrays, types, .. } = self.model;
        let whole = || arrays.corners(cell).to_vec();
        if label.is_empty() || label == "EDGE" {
            if label.is_empty() && !types[cell].is_continuum() {
                return Ok(vec![whole()]);
            }
            return Ok(self
                .all_faces(cell)
                .filter(|face| self.sharing()[&in_order(face.clone())] == 1)
                .collect());
        }
        let face = types[cell].face(label).and_then(|face| match face {
            Face::Facet(facet) => arrays.facet(cell, facet),
            Face::Whole => Some(whole()),
        });
        let missing = || {
            self.text.error(place, format!("an element of this row has no face {label}: correct the label"))
        };
        Ok(vec![face.ok_or_else(missing)?])
    }

    fn all_faces(&self, cell: usize) -> impl Iterator<Item = Vec<u32>> {
        (0..).map_while(move |facet| self.model.arrays.facet(cell, facet))
    }

    fn sharing(&self) -> &HashMap<Vec<u32>, u32> {
        self.sharing.get_or_init(|| {
            let mut counts = HashMap::new();
            for face in (0..self.model.types.len()).flat_map(|cell| self.all_faces(cell)) {
                *counts.entry(in_order(face)).or_default() += 1;
            }
            counts
        })
    }

    /// The members that a `row` of a first number, a last one and a step generates.
    fn generated(&self, body: usize, kind: Kind, row: &Row) -> Result<Vec<u32>> {
        let fields = self.text.fields(row).filter(|field| !field.is_empty());
        let given: Vec<u64> = fields.map(|field| self.text.id(field, row.place)).collect::<Result<_>>()?;
        let [first, last, step] = match given[..] {
            [first, last] if first <= last => [first, last, 1],
            [first, last, step] if first <= last && step > 0 => [first, last, step],
            _ => {
                return Err(self.text.error(
                    row.place,
                    "this row generates nothing: give a first number, a last one and a step",
                ));
            }
        };
        Ok(self.numbers(body, kind).generated(first, last, step))
    }

    /// What a `field` names: a number or a set, of this `body` or as `INSTANCE.NAME` of another. A number that is not
    /// defined names nothing, since it may be that of an element that was passed over.
    fn named(&self, body: usize, kind: Kind, field: &str, place: Place) -> Result<Vec<u32>> {
        let within = |body: usize, name: &str| match name.parse::<u64>() {
            Ok(id) => Some(self.numbers(body, kind).index(id).into_iter().collect()),
            Err(_) => Some(
                self.all[*self.indices.get(&(body, kind, unquoted(name).to_uppercase()))?].members.clone(),
            ),
        };
        let in_instance = || {
            let name = unquoted(field);
            let mut dots = name.match_indices('.').map(|(dot, _)| dot);
            dots.find_map(|dot| within(self.instance(&name[..dot])?, &name[dot + 1..]))
        };
        let missing = || {
            let kind = if kind == Kind::Nodes { "node" } else { "element" };
            self.text.error(
                place,
                format!("there is no {kind} set {:?}: define it, or correct the name", unquoted(field)),
            )
        };
        within(body, field).or_else(in_instance).ok_or_else(missing)
    }

    /// The body whose numbers a `card` of this `body` uses.
    fn owner(&self, body: usize, card: &Card) -> Result<usize> {
        // A deck that was flattened for CalculiX may still name instances that are gone.
        let has_instances = self.model.bodies.len() > 1;
        let Some(name) = card.option("INSTANCE").filter(|_| has_instances) else { return Ok(body) };
        let missing =
            || self.text.error(card.place, format!("there is no instance {name:?}: correct the name"));
        self.instance(name).ok_or_else(missing)
    }

    fn instance(&self, name: &str) -> Option<usize> {
        self.model
            .bodies
            .iter()
            .position(|body| body.instance.is_some_and(|own| own.name.eq_ignore_ascii_case(name)))
    }

    fn numbers(&self, body: usize, kind: Kind) -> &'a Numbers {
        let body = &self.model.bodies[body];
        if kind == Kind::Elements { &body.elements } else { &body.nodes }
    }

    /// The set that a `card` names. One that is named again grows.
    fn set_of(&mut self, body: usize, kind: Kind, card: &Card) -> Result<&mut Set> {
        let option = match kind {
            Kind::Elements => "ELSET",
            Kind::Nodes => "NSET",
            Kind::Surface => "NAME",
        };
        let name = self.text.needed(card, option)?;
        let index = *self.indices.entry((body, kind, name.to_uppercase())).or_insert(self.all.len());
        if index == self.all.len() {
            self.all.push(Set {
                body,
                kind,
                name: name.into(),
                members: Vec::new(),
                faces: Vec::new(),
                is_internal: false,
                has_material: false,
            });
        }
        Ok(&mut self.all[index])
    }
}

fn in_order(mut nodes: Vec<u32>) -> Vec<u32> {
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
