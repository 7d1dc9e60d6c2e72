//! The `cutest` back end: the user's CUTEst, on Fortran that SIFDecode writes.

mod cache;
mod compiler;
pub(crate) mod decoded;
mod decoder;
mod installation;
mod problem;

use std::path::{Path, PathBuf};

pub(crate) use cache::folder as cache_folder;
pub(crate) use compiler::Compiler;
use cutest_sys::Files;
use decoded::{Code, Decoded};
use decoder::Deck;
pub(crate) use installation::{CutestLibrary, Installation, find_decoder};
pub(super) use problem::CutestProblem;

use super::digest::Digest;
use super::lookup::Source;
use super::text;
use crate::error::{Error, Result};

/// Decodes and compiles a SIF file unless the cache has it, and returns its folder there.
pub(crate) fn decode(
    source: &Source,
    parameters: &[(String, String)],
    installation: &Installation,
) -> Result<PathBuf> {
    let (text, file) = (source.text()?, source.label());
    let deck = Deck::new(&text, &file, parameters)?;
    let mut key = key_of(&installation.library);
    key.add_identity(&installation.decoder);
    key.add(&deck.bytes);
    let needed = [decoded::DATA_FILE, &compiler::library_name()];
    cache::entry(&source.name, key, &needed, |folder| {
        let compiler = Compiler::find()?;
        let sources = deck.decode(installation, folder)?;
        let built = compiler.build(folder, &sources, &installation.library);
        built.map_err(|cause| deck.explain(cause))
    })
}

/// Opens a folder that [`decode`] returned.
pub(super) fn open_cached(
    folder: &Path,
    library: &CutestLibrary,
) -> Result<CutestProblem, cutest_sys::Error> {
    open(
        &folder.join(decoded::DATA_FILE),
        &folder.join(compiler::library_name()),
        Some(library),
    )
}

/// Opens what the user decoded, given its data file or its library.
pub(super) fn open_decoded(path: &Path) -> Result<CutestProblem> {
    let Decoded { name, data, code } = Decoded::at(path)?;
    let (inputs, cutest) = match code {
        Code::Library(library) => {
            // SAFETY: the user named this library, or its folder, as a problem to run.
            if unsafe { cutest_sys::holds_cutest(&library) }? {
                return Ok(open(&data, &library, None)?);
            }
            let cutest = CutestLibrary::find()?;
            if cutest.is_shared {
                return Ok(open(&data, &library, Some(&cutest))?);
            }
            (vec![library], cutest)
        }
        Code::Sources(sources) => (sources, CutestLibrary::find()?),
    };
    let mut key = key_of(&cutest);
    for input in &inputs {
        key.add(input.file_name().unwrap_or_default().as_encoded_bytes());
        key.add(&text::read_bytes(input)?);
    }
    let library = compiler::library_name();
    let folder = cache::entry(&name, key, &[&library], |folder| {
        let built = Compiler::find()?.build(folder, &inputs, &cutest);
        built.map_err(|cause| Error::input(&path.display().to_string(), None, cause))
    })?;
    Ok(open(&data, &folder.join(library), Some(&cutest))?)
}

fn open(
    data: &Path,
    library: &Path,
    cutest: Option<&CutestLibrary>,
) -> Result<CutestProblem, cutest_sys::Error> {
    let shared_cutest = cutest
        .filter(|cutest| cutest.is_shared)
        .map(|cutest| &*cutest.path);
    // SAFETY: the files are the user's installation and problem, or were built from those.
    unsafe {
        cutest_sys::Problem::open(Files {
            data,
            library,
            shared_cutest,
        })
    }
    .map(CutestProblem::new)
}

/// What every cache entry depends on. The compiler's file is left out, so that a cluster's nodes
/// can use the cache without having one.
fn key_of(library: &CutestLibrary) -> Digest {
    let mut key = Digest::default();
    key.add(compiler::recipe().as_bytes());
    key.add_identity(&library.path);
    key
}

impl From<cutest_sys::Error> for Error {
    fn from(error: cutest_sys::Error) -> Self {
        match error {
            cutest_sys::Error::Data {
                path, line, cause, ..
            } => Self::input(&path.display().to_string(), line, cause),
            other => Self::Setup(other.to_string()),
        }
    }
}
