//! A time series for ParaView.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::{
    data_array::{Encoding, escaped},
    file::write_whole,
    vtu::Vtu,
};
use crate::error::{Error, Result, require};

/// A `.pvd` file, which ParaView opens as an animation. It lists a binary `.vtu` file for each time.
///
/// The frames of `run.pvd` lie beside it, as `run_00000.vtu` and so on. The list is whole after each frame, so a run can
/// be watched, and one that stops early loses nothing.
///
/// ```no_run
/// # use nonlocal_fem::{io::Series, prelude::*};
/// # fn write(fields: &[Field<2>]) -> Result<(), Error> {
/// let mut series = Series::new("heat.pvd")?;
/// for (step, field) in fields.iter().enumerate() {
///     series.add(0.1 * step as f64, &Vtu::new(field.mesh()).field("temperature", field)?)?;
/// }
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Series {
    path: PathBuf,
    stem: String,
    times: Vec<f64>,
}

impl Series {
    /// One with no frames. The first that is added replaces any file at the `path`.
    ///
    /// # Errors
    /// Unless the path ends in `.pvd`.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let Some(stem) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".pvd")) else {
            let what = format!("ParaView would not know {} as a series", path.display());
            return Err(Error::unsupported(what, "give it a name in Unicode that ends in .pvd"));
        };
        Ok(Self { path: path.into(), stem: stem.into(), times: Vec::new() })
    }

    /// The series at the `path` with its frames up to this `time`, for a run that goes on from there.
    ///
    /// # Errors
    /// If the file cannot be read, or is not one that `Series` wrote under this name.
    pub fn resume(path: impl AsRef<Path>, time: f64) -> Result<Self> {
        require("the time", time, !time.is_nan(), "a number")?;
        let mut series = Self::new(path)?;
        let path = series.path.clone();
        let text = fs::read_to_string(&path).map_err(|source| Error::Io {
            action: "read",
            path: path.clone(),
            source,
        })?;
        let time_in = |entry: &str| entry.split('"').next()?.parse::<f64>().ok();
        series.times = text.split(r#"timestep=""#).skip(1).filter_map(time_in).collect();
        if !series.list().lines().eq(text.lines()) {
            let what = format!("{} is not a series that this library wrote under that name", path.display());
            return Err(Error::unsupported(what, "start a new one under another name"));
        }
        series.times.retain(|&earlier| earlier <= time);
        Ok(series)
    }

    /// Writes a `frame` for this `time`. Under slow loading, the load or the number of its step can stand for the time.
    ///
    /// # Errors
    /// If the time is not after the last frame's, or a file cannot be written.
    pub fn add<const D: usize>(&mut self, time: f64, frame: &Vtu<'_, D>) -> Result<()> {
        let is_later = time.is_finite() && self.times.last().is_none_or(|&last| time > last);
        require("a frame's time", time, is_later, "finite, and after the last frame's")?;
        frame.write_as(&self.path.with_file_name(self.name(self.times.len())), Encoding::Binary)?;
        self.times.push(time);
        write_whole(&self.path, |out| out.write_all(self.list().as_bytes()))
            .inspect_err(|_| _ = self.times.pop())
    }

    fn name(&self, frame: usize) -> String {
        format!("{}_{frame:05}.vtu", self.stem)
    }

    fn list(&self) -> String {
        let entry = |(frame, time): (usize, &f64)| {
            format!("<DataSet timestep=\"{time:e}\" file=\"{}\"/>\n", escaped(&self.name(frame)))
        };
        let entries: String = self.times.iter().enumerate().map(entry).collect();
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n\
             <Collection>\n{entries}</Collection>\n</VTKFile>\n"
        )
    }
}
