//! The arrays in VTK's XML files.

use std::io::{self, Write};

use base64::{Engine, engine::general_purpose::STANDARD};

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    /// With the shortest digits that read back as the same number.
    Text,
    /// The count of bytes as a `UInt64` and then the bytes, little-endian and in Base64.
    Binary,
}

/// A type that VTK knows.
pub(super) trait Number: Copy {
    const NAME: &str;

    fn print(self, out: &mut dyn Write) -> io::Result<()>;
    fn push_to(self, bytes: &mut Vec<u8>);
}

macro_rules! number {
    ($type:ty, $name:literal, $format:literal) => {
        impl Number for $type {
            const NAME: &str = $name;

            fn print(self, out: &mut dyn Write) -> io::Result<()> {
                write!(out, $format, self)
            }

            fn push_to(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_le_bytes());
            }
        }
    };
}

number!(f64, "Float64", "{:e}");
number!(i64, "Int64", "{}");
number!(i32, "Int32", "{}");
number!(u8, "UInt8", "{}");

impl Encoding {
    /// Writes an array whose tuples have so many components: its `width`.
    pub fn array<N: Number>(
        self,
        out: &mut dyn Write,
        name: &str,
        width: usize,
        values: impl ExactSizeIterator<Item = N>,
    ) -> io::Result<()> {
        const NUMBERS_IN_LINE: usize = 6;
        let format = match self {
            Self::Text => "ascii",
            Self::Binary => "binary",
        };
        let tuples = values.len() / width;
        write!(
            out,
            r#"<DataArray type="{}" Name="{}" format="{format}" NumberOfTuples="{tuples}""#,
            N::NAME,
            escaped(name)
        )?;
        if width > 1 {
            write!(out, r#" NumberOfComponents="{width}""#)?;
        }
        writeln!(out, ">")?;
        match self {
            Self::Text => {
                for (count, value) in (1..).zip(values) {
                    value.print(out)?;
                    out.write_all(if count % NUMBERS_IN_LINE == 0 { b"\n" } else { b" " })?;
                }
            }
            Self::Binary => {
                let mut bytes = ((values.len() * size_of::<N>()) as u64).to_le_bytes().to_vec();
                values.for_each(|value| value.push_to(&mut bytes));
                out.write_all(STANDARD.encode(bytes).as_bytes())?;
            }
        }
        writeln!(out, "\n</DataArray>")
    }
}

/// `text` as the value of an XML attribute. XML has no way to write most control characters.
pub(super) fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}
