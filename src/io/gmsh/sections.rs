//! The sections of an MSH file.

use std::path::Path;

use super::{
    contents::{Contents, Element, Entity, Key, Owner, missing_node},
    cursor::{Binary, Cursor},
    foreign,
    shapes::ElementType,
};
use crate::{error::Result, geometry::Point, io::text::quoted, mesh::Arrays};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    V2,
    V40,
    V41,
}

/// What heads a block of nodes or elements in version 4.
struct BlockHead {
    dimension: i32,
    entity: i32,
    /// The elements' type, or whether the nodes are parametric.
    kind: i32,
    count: u64,
}

struct Parser<'a> {
    file: Cursor<'a>,
    version: Version,
    contents: Contents,
}

pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<Arrays> {
    let mut parser =
        Parser { file: Cursor::new(bytes, path), version: Version::V2, contents: Contents::default() };
    let mut has_format = false;
    while let Some(line) = parser.file.line() {
        match line.strip_prefix('$') {
            Some(section) if has_format || ["MeshFormat", "Comments"].contains(&section) => {
                has_format |= section == "MeshFormat";
                parser.section(section)?;
            }
            // Gmsh itself passes over text between sections.
            None if has_format || line.starts_with('#') && !line.contains("vtk") => {}
            _ => return Err(parser.file.error(foreign::explain(bytes, &line, path))),
        }
    }
    if !has_format {
        let problem = "the file is empty, or has no $MeshFormat: save the mesh from Gmsh again";
        return Err(parser.file.error(problem));
    }
    parser.contents.into_arrays(&parser.file, parser.version != Version::V2)
}

impl Parser<'_> {
    fn section(&mut self, name: &str) -> Result<()> {
        self.file.section = name.into();
        match (name, self.version != Version::V2) {
            ("MeshFormat", _) => self.format()?,
            ("PhysicalNames", _) => self.names()?,
            ("Entities", true) => self.entities(false)?,
            ("PartitionedEntities", true) => self.entities(true)?,
            ("Nodes", true) => self.blocks(Self::node_block)?,
            ("Nodes" | "ParametricNodes", false) => self.nodes_2(name != "Nodes")?,
            ("Elements", true) => self.blocks(Self::element_block)?,
            ("Elements", false) => self.elements_2()?,
            _ => return self.file.close(true),
        }
        self.file.close(false)
    }

    fn format(&mut self) -> Result<()> {
        let line = self.file.needed_line()?;
        let words: Vec<&str> = line.split_whitespace().collect();
        let [version, kind @ ("0" | "1"), size @ ("4" | "8")] = words[..] else {
            let problem = format!("expected a version, 0 or 1, and 4 or 8, but found {}", quoted(&line));
            return Err(self.file.damaged(&problem));
        };
        self.version = match version.parse() {
            Ok(2.0..=2.2) => Version::V2,
            Ok(4.0) => Version::V40,
            Ok(4.1) => Version::V41,
            _ => {
                let fix = foreign::CONVERT_WITH_GMSH;
                return Err(self.file.error(format!("version {} is not read: {fix}", quoted(version))));
            }
        };
        self.file.binary = None;
        if kind == "1" {
            let big_endian = match self.file.raw()? {
                [1, 0, 0, 0] => false,
                [0, 0, 0, 1] => true,
                _ => return Err(self.file.damaged("the mark of the byte order is not 1")),
            };
            let wide_sizes = self.version != Version::V2 && size == "8";
            self.file.binary = Some(Binary { big_endian, wide_sizes });
        }
        Ok(())
    }

    fn names(&mut self) -> Result<()> {
        for _ in 0..self.file.count_line()? {
            let key = Key { dimension: self.file.text("a dimension")?, tag: self.file.text("a tag")? };
            let name = self.file.needed_line()?;
            let name = name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(&name);
            self.contents.names.insert(key, name.into());
        }
        Ok(())
    }

    fn entities(&mut self, partitioned: bool) -> Result<()> {
        let file = &mut self.file;
        if partitioned {
            self.contents.partitions = Some(file.size()?);
            let ghosts = file.size()?;
            file.many(ghosts.saturating_mul(2), Cursor::int)?;
        }
        for (dimension, count) in file.many(4, Cursor::size)?.into_iter().enumerate() {
            for _ in 0..count {
                let key = Key { dimension, tag: file.int()? };
                let mut partition = None;
                if partitioned {
                    let _parent = file.many(2, Cursor::int)?;
                    partition = file.list()?.first().copied();
                }
                let is_point = dimension == 0 && self.version == Version::V41;
                let _position_or_box = file.many(if is_point { 3 } else { 6 }, Cursor::real)?;
                self.contents.entities.insert(key, Entity { groups: file.list()?, partition });
                if dimension > 0 {
                    let _boundary = file.list()?;
                }
            }
        }
        Ok(())
    }

    /// The tag of a node or an element.
    fn tag(&mut self) -> Result<u64> {
        if self.version == Version::V41 { self.file.size() } else { self.file.short_tag() }
    }

    fn node(&mut self, tag: u64) -> Result<()> {
        let point = Point::from([self.file.real()?, self.file.real()?, self.file.real()?]);
        if point.iter().any(|x| !x.is_finite()) {
            return Err(self.file.damaged(&format!("a coordinate of node {tag} is not finite")));
        }
        let Contents { nodes, node_of_tag, .. } = &mut self.contents;
        match node_of_tag.get(&tag) {
            Some(&earlier) if nodes[earlier as usize] == point => {}
            Some(_) => return Err(self.file.damaged(&format!("node {tag} is at two places"))),
            None => {
                node_of_tag.insert(tag, nodes.len() as u32);
                nodes.push(point);
            }
        }
        Ok(())
    }

    fn nodes_2(&mut self, parametric: bool) -> Result<()> {
        for _ in 0..self.file.count_line()? {
            let tag = self.tag()?;
            self.node(tag)?;
            if parametric {
                let dimension = self.file.int()?;
                let _entity = self.file.int()?;
                self.file.many((dimension.unsigned_abs() % 3).into(), Cursor::real)?;
            }
        }
        Ok(())
    }

    /// The blocks of a version 4 section, each read by `block`.
    fn blocks(&mut self, block: fn(&mut Self, &BlockHead) -> Result<()>) -> Result<()> {
        let blocks = self.file.size()?;
        let claimed = self.file.size()?;
        if self.version == Version::V41 {
            let _range_of_tags = self.file.many(2, Cursor::size)?;
        }
        let mut found = 0;
        for _ in 0..blocks {
            let mut head = BlockHead {
                dimension: self.file.int()?,
                entity: self.file.int()?,
                kind: self.file.int()?,
                count: self.file.size()?,
            };
            if self.version == Version::V40 {
                std::mem::swap(&mut head.dimension, &mut head.entity);
            }
            block(self, &head)?;
            found += head.count;
        }
        if claimed != found {
            return Err(self.file.damaged(&format!("the section claims {claimed} items, but holds {found}")));
        }
        Ok(())
    }

    fn node_block(&mut self, head: &BlockHead) -> Result<()> {
        let parameters = if head.kind == 0 { 0 } else { head.dimension.unsigned_abs().into() };
        // Version 4.1 lists all tags first, and 4.0 has each before its coordinates.
        let listed = if self.version == Version::V41 { head.count } else { 0 };
        let mut tags = self.file.many(listed, Cursor::size)?.into_iter();
        for _ in 0..head.count {
            let tag = tags.next().map_or_else(|| self.tag(), Ok)?;
            self.node(tag)?;
            self.file.many(parameters, Cursor::real)?;
        }
        Ok(())
    }

    fn shape(&self, number: i32) -> Result<ElementType> {
        let unknown = || self.file.error(format!("element type {number} is not known: mesh with `-order 1`"));
        ElementType::of(number).ok_or_else(unknown)
    }

    /// The nodes of one element.
    fn element(&mut self, shape: ElementType, owner: Owner) -> Result<()> {
        let mut corners: Vec<u64> = (0..shape.nodes).map(|_| self.tag()).collect::<Result<_>>()?;
        corners.truncate(shape.corners);
        // Gmsh writes nodes first. In a file that does not, they are checked at the end.
        let known = &self.contents.node_of_tag;
        if let Some(tag) = corners.iter().find(|tag| !known.is_empty() && !known.contains_key(tag)) {
            return Err(missing_node(&self.file, *tag));
        }
        self.contents.elements.push(Element { shape, owner, corners });
        Ok(())
    }

    fn elements_2(&mut self) -> Result<()> {
        let mut left = self.file.count_line()? as u64;
        while left > 0 {
            // A binary file heads each run of one type, and a text file each element.
            let is_binary = self.file.binary.is_some();
            let [number, count, tags] = match [self.tag()?, self.tag()?, self.tag()?] {
                head if is_binary => head,
                [_tag, number, tags] => [number, 1, tags],
            };
            let shape = self.shape(number.try_into().unwrap_or(i32::MAX))?;
            let too_many = || self.file.damaged("the section holds more than it claims");
            left = left.checked_sub(count).ok_or_else(too_many)?;
            for _ in 0..count {
                let _tag = self.file.many(is_binary.into(), Cursor::int)?;
                let owner = match self.file.many(tags, Cursor::int)?[..] {
                    [group, entity, count, partition, ..] if count > 0 && partition > 0 => {
                        Owner { group, entity, partition: Some(partition) }
                    }
                    [group, entity, ..] => Owner { group, entity, partition: None },
                    [group] => Owner { group, ..Owner::default() },
                    [] => Owner::default(),
                };
                self.element(shape, owner)?;
            }
        }
        Ok(())
    }

    fn element_block(&mut self, head: &BlockHead) -> Result<()> {
        let shape = self.shape(head.kind)?;
        for _ in 0..head.count {
            let _tag = self.tag()?;
            self.element(shape, Owner { entity: head.entity, ..Owner::default() })?;
        }
        Ok(())
    }
}
