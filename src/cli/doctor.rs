//! `arcnlp doctor`.

use std::io::Write;
use std::path::PathBuf;

use super::Exit;
use super::output::Output;
use crate::error::Result;
use crate::method::describe_ipopt;
use crate::source::cutest::{self, Compiler, CutestLibrary};
use crate::source::lookup::{self, COLLECTION_ADVICE};
use crate::source::{self, Backend};
use crate::study::layout::{self, cells};

pub(super) fn run(output: &mut Output) -> anyhow::Result<Exit> {
    let library = CutestLibrary::find().map(|library| {
        let kind = if library.is_shared {
            "shared"
        } else {
            "static"
        };
        format!("{} ({kind})", library.path.display())
    });
    let names: Vec<_> = lookup::EMBEDDED.iter().map(|(name, _)| *name).collect();
    let lines = [
        cells!["arcnlp", env!("CARGO_PKG_VERSION")],
        cells!["--backend auto", source::resolve_backend(Backend::Auto)?],
        cells!["CUTEst", or_advice(library)],
        cells!["sifdecoder", or_advice(cutest::find_decoder().map(shown))],
        cells![
            "Fortran compiler",
            or_advice(Compiler::find().map(|compiler| shown(compiler.path)))
        ],
        cells!["cache", or_advice(cutest::cache_folder().map(shown))],
        cells!["Ipopt", or_advice(describe_ipopt())],
        cells!["$MASTSIF", collections()],
        cells!["built-in problems", names.join(" ")],
    ];
    write!(output, "{}", layout::columns(&lines, 2))?;
    writeln!(
        output,
        "\nSolving needs none of these. CUTEst runs the SIF files that carry their own Fortran."
    )?;
    Ok(Exit::Success)
}

fn collections() -> String {
    let describe = |folder: &PathBuf| {
        let found = lookup::in_folder(folder);
        or_advice(found.map(|sources| format!("{} ({} problems)", folder.display(), sources.len())))
    };
    let folders: Vec<_> = lookup::collection_folders().iter().map(describe).collect();
    if folders.is_empty() {
        format!("not set: {COLLECTION_ADVICE}")
    } else {
        folders.join("; ")
    }
}

fn shown(path: PathBuf) -> String {
    path.display().to_string()
}

fn or_advice(found: Result<String>) -> String {
    found.unwrap_or_else(|error| error.to_string())
}
