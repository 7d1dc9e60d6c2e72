//! From a name or a path to a [`Problem`](crate::Problem).

pub(crate) mod cutest;
mod digest;
mod lifting;
pub(crate) mod lookup;
mod model;
mod mps;
mod name_table;
pub(crate) mod nl;
mod options;
pub(crate) mod sif;
pub(crate) mod text;

use std::path::Path;

use cutest::Installation;
use lookup::{Format, Source};
pub use model::Model;
pub use options::{Backend, LoadOptions};

use crate::error::{Error, Result};

/// Loads a problem from a file, or by name.
///
/// A name is looked up as a path, then in the folders of `$MASTSIF` in any letter case, then
/// among the problems that are built in, such as `HS100`. A file's ending gives its format, and
/// may be followed by `.gz`. A folder or library that SIFDecode's output is in will do as well.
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
        Format::Mps => {
            let problem = mps::load(&source.text()?, &source.label(), &options.parameters)?;
            Ok(Model::new(&source.name, Backend::Native, Box::new(problem)))
        }
        Format::Nl => {
            let path = source.path().expect("no .nl file is embedded");
            let (problem, handover) = nl::load(path, options)?;
            Ok(
                Model::new(&source.name, Backend::Native, Box::new(problem))
                    .with_handover(handover),
            )
        }
        Format::Decoded => open_decoded(source, options),
    }
}

fn open_sif(source: &Source, options: &LoadOptions) -> Result<Model> {
    if let Some(installation) = installation_for(options.backend)? {
        let folder = cutest::decode(source, &options.parameters, &installation)?;
        match cutest::open_cached(&folder, &installation.library) {
            // The caller left the choice to us, and the native reader holds any number.
            Err(cutest_sys::Error::Busy) if options.backend == Backend::Auto => {}
            opened => return Ok(Model::new(&source.name, Backend::Cutest, Box::new(opened?))),
        }
    }
    let problem = sif::load(&source.text()?, &source.label(), &options.parameters)?;
    Ok(Model::new(&source.name, Backend::Native, problem))
}

fn open_decoded(source: &Source, options: &LoadOptions) -> Result<Model> {
    let file = source.label();
    if options.backend == Backend::Native {
        let message = format!("{file} is decoded Fortran, which needs --backend cutest");
        return Err(Error::Unsupported(message));
    }
    if !options.parameters.is_empty() {
        let message = format!("{file} is decoded already, so its parameters are fixed");
        return Err(Error::InvalidOption(message));
    }
    let path = source.path().expect("no decoded problem is embedded");
    Ok(Model::new(
        &source.name,
        Backend::Cutest,
        Box::new(cutest::open_decoded(path)?),
    ))
}

/// `None` if the native reader is to read a SIF file.
fn installation_for(backend: Backend) -> Result<Option<Installation>> {
    match backend {
        Backend::Auto => Ok(Installation::find().ok()),
        Backend::Native => Ok(None),
        Backend::Cutest => Installation::find().map(Some),
    }
}

/// What `backend` means for a SIF file on this machine.
pub(crate) fn resolve_backend(backend: Backend) -> Result<Backend> {
    Ok(installation_for(backend)?.map_or(Backend::Native, |_| Backend::Cutest))
}
