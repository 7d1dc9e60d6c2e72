//! The flags that AMPL's solvers share.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

pub(super) const PROTOCOL: &str = "-AMPL";

pub(super) enum Request {
    Usage,
    Version,
    Options,
    Solve(Call),
}

pub(super) struct Call {
    pub problem_file: PathBuf,
    pub solution_file: PathBuf,
    /// Whether a flag asks for that file.
    pub writes_solution: bool,
    pub has_protocol_flag: bool,
    /// Libraries of imported functions.
    pub functions: Option<String>,
    pub keywords: Vec<String>,
}

/// Whether a first word can only begin such a call.
pub(super) fn opens_call(word: &OsStr) -> bool {
    word == "-s" || word == "-=" || word.as_encoded_bytes().starts_with(b"-o")
}

pub(super) fn parse(words: &[OsString]) -> Result<Request> {
    let has_protocol_flag = words.iter().any(|word| word == PROTOCOL);
    let mut writes_solution = has_protocol_flag || words.iter().any(|word| word == "-s");
    let mut words = words
        .iter()
        .filter(|&word| word != PROTOCOL && word != "-s");
    let (mut destination, mut functions) = (None, None);
    let stub = loop {
        let Some(word) = words.next() else {
            break None;
        };
        let flag = word.to_string_lossy();
        let mut value = || match (&flag[2..], word.to_str()) {
            (_, None) => Err(fault(format!(
                "{flag}: write a name that is not UTF-8 after a blank"
            ))),
            ("", _) => (words.next().cloned()).ok_or_else(|| fault(format!("{flag} needs a file"))),
            (attached, _) => Ok(attached.into()),
        };
        match &*flag {
            "-v" | "--version" => return Ok(Request::Version),
            "-=" | "--print-options" => return Ok(Request::Options),
            "-?" | "-h" | "--help" => return Ok(Request::Usage),
            // Options are never echoed.
            "-e" => {}
            "--" => break words.next(),
            _ if flag.starts_with("-o") => (destination, writes_solution) = (Some(value()?), true),
            _ if flag.starts_with("-i") => functions = Some(value()?),
            _ if flag.starts_with('-') => return Err(fault(format!("unknown flag {flag}"))),
            _ => break Some(word),
        }
    };
    let stub = stub.ok_or_else(|| fault("no .nl file is named".to_owned()))?;
    let (problem_file, beside) = files_of(stub);
    Ok(Request::Solve(Call {
        problem_file,
        solution_file: destination.map_or(beside, PathBuf::from),
        writes_solution,
        has_protocol_flag,
        functions: functions.map(|path| path.to_string_lossy().into_owned()),
        keywords: words
            .map(|word| word.to_string_lossy().into_owned())
            .collect(),
    }))
}

fn fault(cause: String) -> Error {
    Error::InvalidOption(format!("{cause}\n{}", super::USAGE))
}

/// The .nl and the .sol file of a stub, which may have dots of its own, and may end in `.nl`.
fn files_of(stub: &OsStr) -> (PathBuf, PathBuf) {
    let ends_in = |path: &Path, ending: &str| {
        (path.extension()).is_some_and(|last| last.eq_ignore_ascii_case(ending))
    };
    let given = PathBuf::from(stub);
    let plain = if ends_in(&given, "gz") {
        given.with_extension("")
    } else {
        given.clone()
    };
    if ends_in(&plain, "nl") {
        return (given, plain.with_extension("sol"));
    }
    let with = |ending: &str| PathBuf::from([stub, OsStr::new(ending)].join(OsStr::new(".")));
    (with("nl"), with("sol"))
}
