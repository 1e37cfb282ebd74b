//! The sections of an MSH file.

use std::{collections::HashMap, path::Path};

use super::{
    cursor::{Binary, Cursor, quoted},
    shapes::Shape,
};
use crate::{
    error::Result,
    geometry::Point,
    mesh::soup::{Polytope, Soup},
};

/// In version 2 `owner` is the physical group, and in version 4 the entity.
struct Element {
    shape: Shape,
    owner: i32,
    corners: Vec<u64>,
}

struct Parser<'a> {
    file: Cursor<'a>,
    version_4: bool,
    names: Vec<(usize, i32, String)>,
    /// The physical groups of each entity, by its dimension and tag.
    entities: HashMap<(usize, i32), Vec<i32>>,
    nodes: Vec<Point<3>>,
    node_of_tag: HashMap<u64, u32>,
    elements: Vec<Element>,
}

/// The dimension of the cells, and the cells.
pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<(usize, Soup)> {
    let (names, entities, nodes, node_of_tag, elements) = Default::default();
    let mut parser = Parser {
        file: Cursor::new(bytes, path),
        version_4: false,
        names,
        entities,
        nodes,
        node_of_tag,
        elements,
    };
    let mut has_format = false;
    while let Some(line) = parser.file.line() {
        match line.strip_prefix('$') {
            Some(section) if has_format || ["MeshFormat", "Comments"].contains(&section) => {
                has_format |= section == "MeshFormat";
                parser.section(section)?;
            }
            // Gmsh itself passes over text between sections.
            None if has_format || line.starts_with('#') && !line.contains("vtk") => {}
            _ => return Err(parser.file.error(other_format(&line, path))),
        }
    }
    if !has_format {
        return Err(parser
            .file
            .error("the file is empty, or has no $MeshFormat: save the mesh from Gmsh again"));
    }
    parser.soup()
}

fn other_format(first_line: &str, path: &Path) -> String {
    let is_script =
        ["//", "/*", "Point", "SetFactory", "Merge"].iter().any(|start| first_line.starts_with(start));
    if is_script || path.extension().is_some_and(|extension| extension == "geo") {
        "this is a Gmsh geometry script, not a mesh: make one with `gmsh -2 FILE.geo`, or -3 for a solid"
            .into()
    } else {
        let fix = "convert it with `gmsh FILE -save -format msh41`, or with meshio";
        format!(
            "this is not a Gmsh mesh of version 2.2 or 4.1, as it starts with {}: {fix}",
            quoted(first_line)
        )
    }
}

impl Parser<'_> {
    fn section(&mut self, name: &str) -> Result<()> {
        self.file.section = name.into();
        match (name, self.version_4) {
            ("MeshFormat", _) => self.format()?,
            ("PhysicalNames", _) => self.names()?,
            ("Entities", true) => self.entities(false)?,
            ("PartitionedEntities", true) => self.entities(true)?,
            ("Nodes", true) => self.nodes_4()?,
            ("Nodes" | "ParametricNodes", false) => self.nodes_2(name != "Nodes")?,
            ("Elements", true) => self.elements_4()?,
            ("Elements", false) => self.elements_2()?,
            _ => return self.file.close(true),
        }
        self.file.close(false)
    }

    fn format(&mut self) -> Result<()> {
        let line = self.file.needed_line()?;
        let [version, kind @ ("0" | "1"), size @ ("4" | "8")] =
            line.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return Err(self
                .file
                .damaged(&format!("expected a version, 0 or 1, and 4 or 8, but found {}", quoted(&line))));
        };
        self.version_4 = match version.parse() {
            Ok(4.1) => true,
            Ok(2.0..=2.2) => false,
            _ => {
                return Err(self
                    .file
                    .error(format!("version {} is not read: save with `-format msh41`", quoted(version))));
            }
        };
        self.file.binary = None;
        if kind == "1" {
            let big_endian = match self.file.raw()? {
                [1, 0, 0, 0] => false,
                [0, 0, 0, 1] => true,
                _ => return Err(self.file.damaged("the mark of the byte order is not 1")),
            };
            self.file.binary = Some(Binary { big_endian, wide_sizes: self.version_4 && size == "8" });
        }
        Ok(())
    }

    fn names(&mut self) -> Result<()> {
        for _ in 0..self.file.count_line()? {
            let (dimension, tag, name) =
                (self.file.text("a dimension")?, self.file.text("a tag")?, self.file.needed_line()?);
            let name = name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(&name);
            self.names.push((dimension, tag, name.into()));
        }
        Ok(())
    }

    fn entities(&mut self, partitioned: bool) -> Result<()> {
        let file = &mut self.file;
        if partitioned {
            let (_partitions, ghosts) = (file.size()?, file.size()?);
            file.many(ghosts.saturating_mul(2), Cursor::int)?;
        }
        for (dimension, count) in file.many(4, Cursor::size)?.into_iter().enumerate() {
            for _ in 0..count {
                let tag = file.int()?;
                if partitioned {
                    let (_parent, _partitions) = (file.many(2, Cursor::int)?, file.list()?);
                }
                let _position = file.many(if dimension == 0 { 3 } else { 6 }, Cursor::real)?;
                self.entities.insert((dimension, tag), file.list()?);
                if dimension > 0 {
                    let _boundary = file.list()?;
                }
            }
        }
        Ok(())
    }

    fn node(&mut self, tag: u64) -> Result<()> {
        let point = Point::from([self.file.real()?, self.file.real()?, self.file.real()?]);
        if point.iter().any(|x| !x.is_finite()) {
            return Err(self.file.damaged(&format!("a coordinate of node {tag} is not finite")));
        }
        match self.node_of_tag.get(&tag) {
            Some(&earlier) if self.nodes[earlier as usize] == point => {}
            Some(_) => return Err(self.file.damaged(&format!("node {tag} is at two places"))),
            None => {
                self.node_of_tag.insert(tag, self.nodes.len() as u32);
                self.nodes.push(point);
            }
        }
        Ok(())
    }

    fn nodes_2(&mut self, parametric: bool) -> Result<()> {
        for _ in 0..self.file.count_line()? {
            let tag = self.file.size()?;
            self.node(tag)?;
            if parametric {
                let (dimension, _entity) = (self.file.int()?, self.file.int()?);
                self.file.many((dimension.unsigned_abs() % 3).into(), Cursor::real)?;
            }
        }
        Ok(())
    }

    /// The blocks of a version 4 section. `block` gets the three integers and the count that head one.
    fn blocks(&mut self, block: impl Fn(&mut Self, [i32; 3], u64) -> Result<()>) -> Result<()> {
        let (header, mut found) = (self.file.many(4, Cursor::size)?, 0_u64);
        for _ in 0..header[0] {
            let (head, count) = ([self.file.int()?, self.file.int()?, self.file.int()?], self.file.size()?);
            block(self, head, count)?;
            found += count;
        }
        match header[1] {
            claimed if claimed == found => Ok(()),
            claimed => {
                Err(self.file.damaged(&format!("the section claims {claimed} items, but holds {found}")))
            }
        }
    }

    fn nodes_4(&mut self) -> Result<()> {
        self.blocks(|parser, [dimension, _entity, parametric], count| {
            for tag in parser.file.many(count, Cursor::size)? {
                parser.node(tag)?;
                parser
                    .file
                    .many(if parametric == 0 { 0 } else { dimension.unsigned_abs().into() }, Cursor::real)?;
            }
            Ok(())
        })
    }

    fn shape(&self, number: i32) -> Result<Shape> {
        let unknown = || self.file.error(format!("element type {number} is not known: mesh with `-order 1`"));
        Shape::of(number).ok_or_else(unknown)
    }

    /// The nodes of one element.
    fn element(&mut self, shape: Shape, owner: i32) -> Result<()> {
        let mut corners = self.file.many(shape.nodes as u64, Cursor::size)?;
        corners.truncate(shape.corners);
        // Gmsh writes nodes first. In a file that does not, they are checked at the end.
        if let Some(tag) =
            corners.iter().find(|tag| !self.nodes.is_empty() && !self.node_of_tag.contains_key(tag))
        {
            return Err(self.missing(*tag));
        }
        self.elements.push(Element { shape, owner, corners });
        Ok(())
    }

    fn missing(&self, tag: u64) -> crate::Error {
        self.file.damaged(&format!("an element has node {tag}, which is not in $Nodes"))
    }

    fn elements_2(&mut self) -> Result<()> {
        let mut left = self.file.count_line()? as u64;
        while left > 0 {
            // A binary file heads each run of one type, and a text file each element.
            let is_binary = self.file.binary.is_some();
            let (number, count, tags) = match (self.file.size()?, self.file.size()?, self.file.size()?) {
                header if is_binary => header,
                (_tag, number, tags) => (number, 1, tags),
            };
            let shape = self.shape(number.try_into().unwrap_or(i32::MAX))?;
            left = left
                .checked_sub(count)
                .ok_or_else(|| self.file.damaged("the section holds more than it claims"))?;
            for _ in 0..count {
                let _tag = self.file.many(is_binary.into(), Cursor::int)?;
                let physical = self.file.many(tags, Cursor::int)?.first().copied().unwrap_or(0);
                self.element(shape, physical)?;
            }
        }
        Ok(())
    }

    fn elements_4(&mut self) -> Result<()> {
        self.blocks(|parser, [_dimension, entity, number], count| {
            let shape = parser.shape(number)?;
            (0..count).try_for_each(|_| parser.file.size().and_then(|_tag| parser.element(shape, entity)))
        })
    }

    fn soup(self) -> Result<(usize, Soup)> {
        let dimension = self.elements.iter().map(|element| element.shape.dimension).max().unwrap_or(0);
        if dimension == 0 {
            let problem = "the file has no cells, or was cut short before them: mesh the geometry with `gmsh -2` \
                           or `-3`, and if it has physical groups, put its surfaces or volumes in one";
            return Err(self.file.error(problem));
        }
        let cell = |element: &Element| {
            let index = |tag: &u64| self.node_of_tag.get(tag).copied().ok_or_else(|| self.missing(*tag));
            let groups = match self.version_4 {
                true => self.entities.get(&(dimension, element.owner)).map_or(&[][..], Vec::as_slice),
                false => &[element.owner],
            };
            // A minus sign only turns the orientation, and zero is no group.
            let groups = groups.iter().map(|tag| tag.saturating_abs()).filter(|&tag| tag != 0).collect();
            Ok(Polytope { corners: element.corners.iter().map(index).collect::<Result<_>>()?, groups })
        };
        let cells = self
            .elements
            .iter()
            .filter(|element| element.shape.dimension == dimension)
            .map(cell)
            .collect::<Result<_>>()?;
        let names =
            self.names.into_iter().filter(|name| name.0 == dimension).map(|(_, tag, name)| (tag, name));
        Ok((dimension, Soup { nodes: self.nodes, cells, names: names.collect() }))
    }
}
