//! Writing a file whole or not at all.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
    sync::atomic::{AtomicU64, Ordering},
};

use crate::error::{Error, Result};

/// Writes a file beside `path`, and moves it there once it is complete.
///
/// A failure leaves no part of the new file, and an old one as it was. All writers here use this.
///
/// # Errors
/// If `contents` fails, or the file cannot be written or is read-only.
pub fn write_whole(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    write(path.as_ref(), Box::new(contents))
}

type Contents<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

fn write(path: &Path, contents: Contents<'_>) -> Result<()> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    let fill = |file: File| {
        let mut out = BufWriter::new(file);
        contents(&mut out)?;
        Ok(out.into_inner()?)
    };
    // A link keeps pointing to the file, and a pipe or a device is not replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let result = match fs::metadata(&target) {
        Ok(old) if !old.is_file() => File::create(&target).and_then(fill).map(drop),
        // A rename would replace it all the same.
        Ok(old) if old.permissions().readonly() || File::options().write(true).open(&target).is_err() => {
            let problem = "it is read-only: make it writable, or choose another name";
            Err(io::Error::new(io::ErrorKind::PermissionDenied, problem))
        }
        old => {
            let name = format!(".{}-{}.partial", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
            let partial = target.with_file_name(name);
            let finish = |file: File| {
                old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
                file.sync_all()?;
                drop(file);
                fs::rename(&partial, &target)
            };
            File::create(&partial)
                .and_then(fill)
                .and_then(finish)
                .inspect_err(|_| _ = fs::remove_file(&partial))
        }
    };
    result.map_err(|source| Error::Io { action: "write", path: path.into(), source })
}
