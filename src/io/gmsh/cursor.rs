//! Numbers and lines from a file that is text, or text with binary sections.

use std::{path::Path, str::FromStr};

use crate::{
    error::{Error, Result},
    io::text::quoted,
};

/// How a binary file stores its numbers.
#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    pub wide_sizes: bool,
}

pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    path: &'a Path,
    pub section: String,
    pub binary: Option<Binary>,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8], path: &'a Path) -> Self {
        Self { bytes, position: 0, path, section: String::new(), binary: None }
    }

    /// An error at the current place.
    pub fn error(&self, problem: impl Into<String>) -> Error {
        let before = self.bytes[..self.position].trim_ascii_end();
        let mut place = match self.binary {
            Some(_) => format!("byte {}", self.position),
            None => format!("line {}", before.iter().filter(|&&byte| byte == b'\n').count() + 1),
        };
        if !self.section.is_empty() {
            place += &format!(" in ${}", self.section);
        }
        Error::Format { path: self.path.into(), place, problem: problem.into() }
    }

    pub fn damaged(&self, problem: &str) -> Error {
        self.error(format!("{problem}: the file is damaged, so save it from Gmsh again"))
    }

    fn cut_short(&mut self) -> Error {
        self.position = self.bytes.len();
        self.error(
            "the file ends early: it was cut short or claims more than it holds, so copy or save it again",
        )
    }

    /// Skips white space, and takes bytes up to one for which `ends` holds.
    fn until(&mut self, ends: impl Fn(&u8) -> bool) -> Option<&'a [u8]> {
        let rest = self.bytes[self.position..].trim_ascii_start();
        let length = rest.iter().position(ends).unwrap_or(rest.len());
        self.position = self.bytes.len() - rest.len() + length;
        (length > 0).then_some(&rest[..length])
    }

    /// The next line that is not blank, trimmed. What is not UTF-8 is read as Latin-1.
    pub fn line(&mut self) -> Option<String> {
        let line = self.until(|byte| matches!(byte, b'\n' | b'\r'))?.trim_ascii();
        // Binary data may follow, so exactly one line ending goes.
        let rest = &self.bytes[self.position..];
        self.position += if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) };
        Some(
            str::from_utf8(line)
                .map_or_else(|_| line.iter().map(|&byte| char::from(byte)).collect(), String::from),
        )
    }

    pub fn needed_line(&mut self) -> Result<String> {
        self.line().ok_or_else(|| self.cut_short())
    }

    /// A number as text, even in a binary file.
    pub fn text<T: FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.until(u8::is_ascii_whitespace).ok_or_else(|| self.cut_short())?;
        match str::from_utf8(word).ok().and_then(|word| word.parse().ok()) {
            Some(number) => Ok(number),
            None if self.position == self.bytes.len() => Err(self.cut_short()),
            None if word[0] == b'$' => Err(self.damaged("the section holds less than it claims")),
            None => Err(self
                .damaged(&format!("expected {what}, but found {}", quoted(&String::from_utf8_lossy(word))))),
        }
    }

    /// A count on a line of its own, even in a binary file.
    pub fn count_line(&mut self) -> Result<usize> {
        let line = self.needed_line()?;
        line.parse().map_err(|_| self.damaged(&format!("expected a count, but found {}", quoted(&line))))
    }

    /// `N` bytes, the lowest first.
    pub fn raw<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = *self.bytes[self.position..].first_chunk().ok_or_else(|| self.cut_short())?;
        self.position += N;
        if self.binary.is_some_and(|binary| binary.big_endian) {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn int(&mut self) -> Result<i32> {
        if self.binary.is_some() { self.raw().map(i32::from_le_bytes) } else { self.text("an integer") }
    }

    pub fn size(&mut self) -> Result<u64> {
        match self.binary {
            None => self.text("a count or a tag"),
            Some(Binary { wide_sizes: true, .. }) => self.raw().map(u64::from_le_bytes),
            Some(_) => self.short_tag(),
        }
    }

    /// A tag that binary files hold in 32 bits.
    pub fn short_tag(&mut self) -> Result<u64> {
        match self.binary {
            None => self.text("a count or a tag"),
            Some(_) => self.raw().map(|bytes| u32::from_le_bytes(bytes).into()),
        }
    }

    pub fn real(&mut self) -> Result<f64> {
        if self.binary.is_some() { self.raw().map(f64::from_le_bytes) } else { self.text("a number") }
    }

    /// `count` values. The list grows as they are found, so a false count takes no memory.
    pub fn many<T>(&mut self, count: u64, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    /// A count, and so many integers.
    pub fn list(&mut self) -> Result<Vec<i32>> {
        let count = self.size()?;
        self.many(count, Self::int)
    }

    /// Reads the line that ends the section. With `skip`, passes over all that comes before it.
    pub fn close(&mut self, skip: bool) -> Result<()> {
        let end = format!("$End{}", self.section);
        while self.needed_line()? != end {
            if self.position == self.bytes.len() {
                return Err(self.cut_short());
            } else if !skip {
                return Err(self.damaged("the section holds more than it claims"));
            }
        }
        self.section.clear();
        Ok(())
    }
}
