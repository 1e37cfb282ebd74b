//! From the lines of a deck and of the files that it includes to cards: a keyword with its options and rows.

use std::{
    ops::Range,
    path::{Path, PathBuf},
};

use crate::{
    error::{Error, Result},
    io::text::{contents, quoted},
};

/// Files that include each other twice over could otherwise take forever.
const MOST_FILES: usize = 10_000;
/// The options that have no value, and may start the next line of a keyword.
const FLAGS: [&str; 3] = ["GENERATE", "INTERNAL", "UNSORTED"];

/// A line of one of the files.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    file: u32,
    line: u32,
}

/// A line of data.
pub(super) struct Row {
    pub place: Place,
    bytes: Range<usize>,
}

pub(super) struct Card {
    pub place: Place,
    /// In upper case, with no blanks and no star.
    pub keyword: String,
    /// Names are in upper case. Values are as they were written, and empty for a flag.
    options: Vec<(String, String)>,
    pub rows: Vec<Row>,
}

impl Card {
    fn new(place: Place, line: &str) -> Self {
        let name = |word: &str| word.split_whitespace().collect::<String>().to_uppercase();
        let mut words = fields(&line[1..]);
        let keyword = name(words.next().unwrap_or(""));
        let option = |word: &str| {
            let (option, value) = word.split_once('=').unwrap_or((word, ""));
            (name(option), unquoted(value.trim()))
        };
        Self { place, keyword, options: words.map(option).collect(), rows: Vec::new() }
    }

    pub fn option(&self, name: &str) -> Option<&str> {
        self.options.iter().find(|option| option.0 == name).map(|option| &*option.1)
    }
}

struct File {
    path: PathBuf,
    text: String,
}

/// A deck with its included files in their places.
pub(super) struct Text {
    files: Vec<File>,
    pub cards: Vec<Card>,
}

impl Text {
    pub fn read(path: &Path) -> Result<Self> {
        let mut text = Self { files: Vec::new(), cards: Vec::new() };
        text.add_file(path, &mut Vec::new())?;
        Ok(text)
    }

    /// `including` has the files that have led to this one.
    fn add_file(&mut self, path: &Path, including: &mut Vec<PathBuf>) -> Result<()> {
        let text = String::from_utf8(contents(path)?)
            .unwrap_or_else(|other| other.as_bytes().iter().map(|&latin_1| char::from(latin_1)).collect());
        let file = self.files.len();
        let mut rows = rows(&text, file as u32).into_iter().peekable();
        self.files.push(File { path: path.into(), text });
        including.push(path.canonicalize().unwrap_or_else(|_| path.into()));

        while let Some(row) = rows.next() {
            if !self.line(&row).starts_with('*') {
                // Whatever stands before the first keyword is passed over, as both programs do.
                if let Some(card) = self.cards.last_mut() {
                    card.rows.push(row);
                }
                continue;
            }
            let mut line = self.line(&row).to_owned();
            while let Some(next) = rows.next_if(|next| line.ends_with(',') && has_options(self.line(next))) {
                line += self.line(&next);
            }
            self.add_card(Card::new(row.place, &line), including)?;
        }
        including.pop();
        Ok(())
    }

    fn add_card(&mut self, card: Card, including: &mut Vec<PathBuf>) -> Result<()> {
        let place = card.place;
        let has_rows_in_file = ["INCLUDE", "NODE", "ELEMENT"].contains(&&*card.keyword);
        let input = card.option("INPUT").filter(|_| has_rows_in_file).map(str::to_owned);
        match (&*card.keyword, &input) {
            ("INCLUDE", None) => return Err(self.error(place, "*INCLUDE names no file: add INPUT=")),
            ("INCLUDE", Some(_)) => {}
            _ => self.cards.push(card),
        }
        let Some(input) = input else { return Ok(()) };
        let Some(path) = self.find(&input, place) else {
            // A step cannot add to the mesh, and its loads are often made later.
            let is_in_step = self.cards.iter().any(|card| card.keyword == "STEP");
            let problem = format!("the file {input:?} is missing: put it beside the deck, or correct INPUT=");
            return if is_in_step { Ok(()) } else { Err(self.error(place, problem)) };
        };
        if path.canonicalize().is_ok_and(|path| including.contains(&path)) {
            return Err(self.error(place, format!("the file {input:?} includes itself: remove this line")));
        }
        if self.files.len() >= MOST_FILES {
            return Err(self.error(place, format!("the deck includes over {MOST_FILES} files: merge them")));
        }
        self.add_file(&path, including)
    }

    /// An included file lies beside the file that names it, or beside the deck. Windows may have written its path.
    fn find(&self, name: &str, place: Place) -> Option<PathBuf> {
        let folders =
            [place.file as usize, 0].map(|file| self.files[file].path.parent().unwrap_or(Path::new("")));
        let names = [name.to_owned(), name.replace('\\', "/")];
        folders
            .iter()
            .flat_map(|folder| names.iter().map(|name| folder.join(name)))
            .find(|path| path.is_file())
    }

    pub fn line(&self, row: &Row) -> &str {
        &self.files[row.place.file as usize].text[row.bytes.clone()]
    }

    /// The fields of a `row`. An empty one stands for a value that is left out.
    pub fn fields(&self, row: &Row) -> impl Iterator<Item = &str> {
        fields(self.line(row))
    }

    /// A real number, which Fortran may have written with a D before its exponent. An empty field is zero.
    pub fn real(&self, field: &str, place: Place) -> Result<f64> {
        let number = if field.is_empty() { Ok(0.0) } else { field.parse() };
        let number = number.or_else(|_| field.replace(['D', 'd'], "e").parse::<f64>());
        number
            .ok()
            .filter(|number| number.is_finite())
            .ok_or_else(|| self.unexpected("a number", field, place))
    }

    /// All fields of a `row`, as real numbers.
    pub fn reals(&self, row: &Row) -> Result<Vec<f64>> {
        self.fields(row).map(|field| self.real(field, row.place)).collect()
    }

    /// The number of a node or of an element.
    pub fn id(&self, field: &str, place: Place) -> Result<u64> {
        field.parse().map_err(|_| self.unexpected("a whole number", field, place))
    }

    /// The value of an option that a `card` must have.
    pub fn needed<'a>(&self, card: &'a Card, option: &str) -> Result<&'a str> {
        let missing = || self.error(card.place, format!("*{} lacks {option}=: add it", card.keyword));
        card.option(option).filter(|value| !value.is_empty()).ok_or_else(missing)
    }

    fn unexpected(&self, wanted: &str, field: &str, place: Place) -> Error {
        let fix = match field.starts_with('<') {
            true => "parameters are not followed, so put its value there",
            false => "correct it, with commas between the values",
        };
        self.error(place, format!("{} stands where {wanted} must: {fix}", quoted(field)))
    }

    pub fn error(&self, place: Place, problem: impl Into<String>) -> Error {
        let path = self.files[place.file as usize].path.clone();
        Error::Format { path, place: format!("line {}", place.line), problem: problem.into() }
    }

    /// An error of the deck as a whole.
    pub fn error_at_end(&self, problem: impl Into<String>) -> Error {
        Error::Format {
            path: self.files[0].path.clone(),
            place: "at its end".into(),
            problem: problem.into(),
        }
    }
}

/// The lines of a `text` that are neither empty nor comments, without the blanks around them.
fn rows(text: &str, file: u32) -> Vec<Row> {
    // Old Macs end a line with a carriage return alone.
    let end = if text.contains('\n') { '\n' } else { '\r' };
    let mut rows = Vec::new();
    let mut start = 0;
    for (line, whole) in (1..).zip(text.split_inclusive(end)) {
        let trimmed = whole.trim_matches(|c: char| c.is_whitespace() || c == '\u{1a}');
        if trimmed.contains(|c| c != ',') && !trimmed.starts_with("**") {
            let first = start + (trimmed.as_ptr() as usize - whole.as_ptr() as usize);
            rows.push(Row { place: Place { file, line }, bytes: first..first + trimmed.len() });
        }
        start += whole.len();
    }
    rows
}

/// The parts of a `line` between the commas that are not in quotes. A comma at its end starts none.
fn fields(line: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_separator = move |c: char| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    };
    line.split_terminator(is_separator).map(str::trim)
}

/// Whether a `line` after a keyword that ends with a comma goes on with its options. CalculiX's decks have such a
/// comma before their data too.
fn has_options(line: &str) -> bool {
    let first = fields(line).next().unwrap_or("");
    !line.starts_with('*')
        && (first.contains('=') || FLAGS.iter().any(|flag| first.eq_ignore_ascii_case(flag)))
}

pub(super) fn unquoted(name: &str) -> String {
    name.replace('"', "")
}
