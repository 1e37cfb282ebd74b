//! The nodes and elements of all instances, in one numbering and in global coordinates.

use std::ops::Range;

use super::{
    cards::Text,
    deck::{Block, Deck, Instance, Naming, Scope},
    element_type::ElementType,
    numbers::Numbers,
    placement::Placement,
};
use crate::{
    error::{Result, Warning},
    mesh::Arrays,
};

/// An instance, or what the deck has outside of all parts.
pub(super) struct Body<'a> {
    pub instance: Option<&'a Instance<'a>>,
    pub nodes: Numbers,
    pub elements: Numbers,
    pub namings: Vec<&'a Naming<'a>>,
}

pub(super) struct Model<'a> {
    pub arrays: Arrays,
    /// The type of each cell of the arrays.
    pub types: Vec<ElementType>,
    /// The cells of each `*ELEMENT` card, in each of its instances.
    pub blocks: Vec<Range<usize>>,
    /// The instances, and then the rest of the deck.
    pub bodies: Vec<Body<'a>>,
}

impl<'a> Model<'a> {
    pub fn new(deck: &'a Deck<'a>, text: &Text) -> Result<Self> {
        let mut model =
            Self { arrays: Arrays::new::<3>(&[]), types: Vec::new(), blocks: Vec::new(), bodies: Vec::new() };
        for instance in &deck.instances {
            let scopes = [&deck.parts[instance.part].scope, &instance.scope];
            model.add_body(Some(instance), &scopes, text)?;
        }
        model.add_body(None, &[&deck.top], text)?;

        let passed_over = deck.passed_over.iter().filter(|(_, cells)| **cells > 0);
        if model.types.is_empty() {
            let types: Vec<&str> = passed_over.map(|(name, _)| &**name).collect();
            return Err(text.error_at_end(match &types[..] {
                [] => "the deck has no elements: mesh the model before you save it, and check that this is an Abaqus deck".into(),
                _ => format!("the deck has only elements of the type {}: mesh it with solids, plane cells or lines", types.join(" and ")),
            }));
        }
        let warning = |(name, &cells): (&String, &usize)| Warning::PassedOver {
            cells,
            kind: format!("the type {name}"),
        };
        model.arrays.warnings.extend(passed_over.map(warning));
        model.arrays.ignores_case = true;
        Ok(model)
    }

    /// Adds what these `scopes` have, which share their numbers.
    fn add_body(
        &mut self,
        instance: Option<&'a Instance<'a>>,
        scopes: &[&'a Scope<'a>],
        text: &Text,
    ) -> Result<()> {
        let placement = instance.map_or(Placement::identity(), |instance| instance.placement);
        let nodes = || scopes.iter().flat_map(|scope| &scope.nodes);
        let first = self.arrays.push_nodes(nodes().map(|(_, point)| placement * point));
        let blocks = || scopes.iter().flat_map(|scope| &scope.blocks);
        let elements = || blocks().flat_map(|block| &block.elements);
        let body = Body {
            instance,
            // A node that is defined again takes its last place, as in both programs.
            nodes: Numbers::new(nodes().map(|node| node.0), first),
            elements: Numbers::new(elements().map(|element| element.id), self.types.len()),
            namings: scopes.iter().flat_map(|scope| &scope.namings).collect(),
        };
        if let Some(again) = elements().filter(|element| Some(element.id) == body.elements.repeated).nth(1) {
            return Err(
                text.error(again.place, format!("element {} is defined twice: renumber one", again.id))
            );
        }
        blocks().try_for_each(|block| self.add_block(&body, block, text))?;
        self.bodies.push(body);
        Ok(())
    }

    fn add_block(&mut self, body: &Body<'_>, block: &Block, text: &Text) -> Result<()> {
        let shape = block.kind.shape;
        let index = |(position, id): (usize, &u64)| {
            let missing = || {
                let element = &block.elements[position / shape.corners()];
                let problem = format!(
                    "element {} has the node {id}, which no *NODE defines: add that node",
                    element.id
                );
                text.error(element.place, problem)
            };
            body.nodes.index(*id).map(|node| node as usize).ok_or_else(missing)
        };
        let corners: Vec<usize> = block.corners.iter().enumerate().map(index).collect::<Result<_>>()?;
        let cells = self.arrays.add_cells(shape, &corners)?;
        self.types.resize(cells.end, block.kind);
        self.blocks.push(cells);
        Ok(())
    }
}
