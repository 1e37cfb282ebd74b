//! A file's bytes, whatever they were packed or encoded in.

use std::{borrow::Cow, path::Path};

use crate::error::{Error, Result};

/// The bytes of a file.
pub(super) fn bytes(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|source| Error::Io { action: "read", path: path.into(), source })
}

/// The bytes of a file, unpacked and decoded.
pub(super) fn contents(path: &Path) -> Result<Vec<u8>> {
    Ok(decoded(&unpacked(&bytes(path)?, path)?).into_owned())
}

/// The file with no byte-order mark, and in UTF-8 if it was in UTF-16.
pub(super) fn decoded(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (text, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => return rest.into(),
        [0xff, 0xfe, rest @ ..] => (rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => (rest, u16::from_be_bytes),
        [b'$' | b'*', 0, ..] => (bytes, u16::from_le_bytes),
        [0, b'$' | b'*', ..] => (bytes, u16::from_be_bytes),
        _ => return bytes.into(),
    };
    let units: Vec<u16> = text.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    String::from_utf16_lossy(&units).into_bytes().into()
}

/// The contents of a gzip file, and any other file as it is.
#[cfg(feature = "gzip")]
pub(super) fn unpacked<'a>(bytes: &'a [u8], path: &Path) -> Result<Cow<'a, [u8]>> {
    use std::io::Read;

    if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(bytes.into());
    }
    let mut contents = Vec::new();
    match flate2::read::MultiGzDecoder::new(bytes).read_to_end(&mut contents) {
        Ok(_) => Ok(contents.into()),
        Err(cause) => Err(Error::Format {
            path: path.into(),
            place: format!("unpacked byte {}", contents.len()),
            problem: format!("the gzip archive is damaged or cut short ({cause}): copy or pack it again"),
        }),
    }
}

#[cfg(not(feature = "gzip"))]
pub(super) fn unpacked<'a>(bytes: &'a [u8], _: &Path) -> Result<Cow<'a, [u8]>> {
    Ok(bytes.into())
}

/// The start of `text`, safe to print.
pub(super) fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(30).collect::<String>())
}
