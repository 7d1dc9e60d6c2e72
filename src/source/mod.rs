//! From a name or a path to a [`Problem`](crate::Problem).

mod digest;
pub(crate) mod lookup;
mod model;
mod options;
pub(crate) mod sif;
pub(crate) mod text;

use std::path::Path;

use lookup::{Format, Source};
pub use model::Model;
pub use options::{Backend, LoadOptions};

use crate::error::{Error, Result};

/// Loads a problem from a file, or by name.
///
/// A name is looked up as a path, then in the folders of `$MASTSIF` in any letter case, then
/// among the problems that are built in, such as `HS100`. A file's ending gives its format, and
/// may be followed by `.gz`.
///
/// # Errors
/// If nothing has this name, the file is invalid, a parameter is unknown, or the chosen back end
/// is not installed.
pub fn load(name_or_path: impl AsRef<Path>, options: &LoadOptions) -> Result<Model> {
    open(&lookup::find(name_or_path.as_ref())?, options)
}

pub(crate) fn open(source: &Source, options: &LoadOptions) -> Result<Model> {
    match source.format {
        Format::Sif => open_sif(source, options),
    }
}

fn open_sif(source: &Source, options: &LoadOptions) -> Result<Model> {
    let (text, file) = (source.text()?, source.label());
    if options.backend == Backend::Cutest {
        return Err(Error::Setup("no CUTEst installation was found".to_owned()));
    }
    let problem = sif::load(&text, &file, &options.parameters)?;
    Ok(Model::new(&source.name, Backend::Native, problem))
}

/// What `backend` means for a SIF file on this machine.
pub(crate) fn resolve_backend(backend: Backend) -> Result<Backend> {
    match backend {
        Backend::Cutest => Err(Error::Setup("no CUTEst installation was found".to_owned())),
        _ => Ok(Backend::Native),
    }
}
