//! Finds the libraries that the user named, and the functions in them.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::exports::{self, Function, IS_RANDOM, RETURNS_STRING};
use crate::source::nl::scanner::quoted;

/// AMPL's name on every system, for a library in the working directory or in a folder that is named.
const DEFAULT_LIBRARY: &str = "amplfunc.dll";

/// Each library is loaded once and stays, since the models of a process share its state.
static LOADED: Mutex<Vec<(PathBuf, &[Function])>> = Mutex::new(Vec::new());

/// `libraries` takes the place of the environment's list.
pub(in crate::source::nl) fn find(
    name: &[u8],
    libraries: Option<&str>,
) -> Result<&'static Function, String> {
    let variable = |name| {
        std::env::var(name)
            .ok()
            .filter(|list| !list.trim().is_empty())
    };
    let list = (libraries.map(str::to_owned))
        .or_else(|| variable("ampl_funclibs").or_else(|| variable("AMPLFUNC")))
        .or_else(|| {
            Path::new(DEFAULT_LIBRARY)
                .is_file()
                .then(|| DEFAULT_LIBRARY.to_owned())
        })
        .unwrap_or_default();
    let (paths, subject) = (paths(&list), format!("imported function {}", quoted(name)));
    // A library that cannot be loaded matters only if no other has the function.
    let mut failure = None;
    for path in &paths {
        let functions = match functions_of(Path::new(path)) {
            Ok(functions) => functions,
            Err(cause) => {
                failure.get_or_insert(format!(
                    "{subject}: the library {path} cannot be loaded: {cause}"
                ));
                continue;
            }
        };
        match functions.iter().find(|function| function.name == name) {
            Some(function) if function.kind & (IS_RANDOM | RETURNS_STRING) != 0 => {
                return Err(format!(
                    "{subject} is random or returns a string, which is not supported"
                ));
            }
            Some(function) => return Ok(function),
            None => {}
        }
    }
    if let Some(failure) = failure {
        return Err(failure);
    }
    Err(match paths.join(", ").as_str() {
        "" => {
            format!("{subject} needs its library: name that in AMPLFUNC, or with -p functions=PATH")
        }
        paths => format!("{subject} is not in {paths}"),
    })
}

/// A path on each line, or several in quotes.
fn paths(list: &str) -> Vec<&str> {
    let mut paths = Vec::new();
    for mut rest in list.lines().map(str::trim) {
        while let Some(first) = rest.chars().next() {
            let (path, after) = match first {
                '"' | '\'' => rest[1..].split_once(first).unwrap_or((&rest[1..], "")),
                _ => (rest, ""),
            };
            paths.push(path);
            rest = after.trim_start();
        }
    }
    paths
}

fn functions_of(path: &Path) -> Result<&'static [Function], String> {
    let path = if path.is_dir() {
        &path.join(DEFAULT_LIBRARY)
    } else {
        path
    };
    let path = path.canonicalize().map_err(|cause| cause.to_string())?;
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&(_, functions)) = loaded.iter().find(|known| known.0 == path) {
        return Ok(functions);
    }
    let _alone = exports::lock();
    let functions = load(&path)?.leak();
    loaded.push((path, functions));
    Ok(functions)
}

#[cfg(unix)]
fn load(path: &Path) -> Result<Vec<Function>, String> {
    use std::error::Error;
    use std::ffi::c_void;

    use exports::Exports;
    use libloading::os::unix::{Library, RTLD_NOW};

    type Register = unsafe extern "C" fn(*mut Exports);
    let explain = |error: libloading::Error| error.source().unwrap_or(&error).to_string();
    // SAFETY: the user named this library as code to run.
    let library = unsafe { Library::open(Some(path), RTLD_NOW) }.map_err(explain)?;
    // SAFETY: `funcadd.h` gives this type to both names.
    let entry = |name: &str| unsafe { library.get::<Register>(name) };
    let register = *entry("funcadd_ASL")
        .or_else(|_| entry("funcadd"))
        .map_err(|_| "it has neither funcadd_ASL nor funcadd")?;
    std::mem::forget(library);
    let process = Library::this();
    // SAFETY: only the symbol's address is taken.
    let symbol = |name: &str| unsafe { process.get::<*mut c_void>(name) };
    let exports = Exports::new(|name| symbol(name).map_or(std::ptr::null_mut(), |found| *found));
    let exports = Box::into_raw(Box::new(exports));
    // SAFETY: the structure is never freed, as the library may keep its address.
    unsafe {
        register(exports);
        Ok(std::mem::take(&mut (*exports).functions))
    }
}

#[cfg(not(unix))]
fn load(_path: &Path) -> Result<Vec<Function>, String> {
    Err("imported functions are supported on Unix only".to_owned())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_list_has_a_path_on_each_line_or_in_quotes() {
        let list = "/a folder/one.so\r\n\n \"two 2.so\" 'three.so' four.so\n'five";
        let expected = [
            "/a folder/one.so",
            "two 2.so",
            "three.so",
            "four.so",
            "five",
        ];
        assert_eq!(super::paths(list), expected);
    }
}
