//! Finds CUTEst and SIFDecode: a classic tree, a meson prefix or Homebrew's.

use std::env::{self, consts::DLL_EXTENSION};
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const BREW_PREFIXES: [&str; 3] = ["/opt/homebrew", "/usr/local", "/home/linuxbrew/.linuxbrew"];
const SYSTEM_PREFIXES: [&str; 2] = ["/usr/local", "/usr"];

/// All that decoding a SIF file needs, the compiler aside.
#[derive(Clone, Debug)]
pub(crate) struct Installation {
    pub library: CutestLibrary,
    pub decoder: PathBuf,
}

impl Installation {
    pub fn find() -> Result<Self> {
        Ok(Self {
            library: CutestLibrary::find()?,
            decoder: find_decoder()?,
        })
    }

    /// A classic tree's `sifdecoder` is a script that stops without these. They are those that the
    /// user has not set, as the tree itself implies them.
    pub(super) fn missing_variables(&self) -> Vec<(&'static str, PathBuf)> {
        let script = fs::canonicalize(&self.decoder).unwrap_or_else(|_| self.decoder.clone());
        let trees = [&self.decoder, &script].map(|path| path.ancestors().nth(2));
        let Some(tree) = trees
            .into_iter()
            .flatten()
            .find(|tree| tree.join("bin/sys").is_dir())
        else {
            return Vec::new();
        };
        let is_built = |name: &PathBuf| {
            tree.join("objects")
                .join(name)
                .join("run_sifdecode")
                .is_file()
        };
        let of_library = self
            .library
            .path
            .ancestors()
            .nth(2)
            .and_then(Path::file_name);
        let mut built: Vec<_> = names_in(&tree.join("objects")).filter(is_built).collect();
        // Any build of the decoder writes the same files, but the library's is known to run here.
        built.sort_by_key(|name| (Some(name.as_os_str()) != of_library, name.clone()));
        // The script takes only the wording of its errors from there.
        let beside = tree.parent().unwrap_or(tree);
        let definitions =
            names_in(beside).find(|name| name.as_os_str().eq_ignore_ascii_case("archdefs"));
        let implied = [
            ("SIFDECODE", Some(tree.to_owned())),
            ("MYARCH", built.into_iter().next()),
            (
                "ARCHDEFS",
                Some(definitions.map_or(tree.to_owned(), |name| beside.join(name))),
            ),
        ];
        let missing = implied
            .into_iter()
            .filter(|(name, _)| variable(name).is_none());
        missing
            .filter_map(|(name, value)| Some((name, value?)))
            .collect()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CutestLibrary {
    pub path: PathBuf,
    /// A shared library loads a problem's. A static one is linked into it.
    pub is_shared: bool,
}

impl CutestLibrary {
    /// If `$CUTEST` is set, no other installation is considered.
    pub fn find() -> Result<Self> {
        if let Some(root) = variable("CUTEST") {
            return Self::in_classic_tree(&root)?
                .or_else(|| Self::in_prefix(&root))
                .ok_or_else(|| {
                    Error::Setup(format!(
                        "CUTEST={} holds neither lib/libcutest_double.{{a,{DLL_EXTENSION}}} nor \
                     objects/$MYARCH/double/libcutest.a",
                        root.display()
                    ))
                });
        }
        let beside_decoder = find_decoder()
            .ok()
            .and_then(|decoder| Some(decoder.parent()?.parent()?.to_owned()));
        let mut prefixes = beside_decoder.into_iter().chain(usual_prefixes("cutest"));
        prefixes
            .find_map(|prefix| Self::in_prefix(&prefix))
            .ok_or_else(|| {
                let message = "CUTEst was not found: install it (https://github.com/ralna/CUTEst), \
                and set CUTEST to its prefix";
                Error::Setup(message.to_owned())
            })
    }

    /// The shared library is preferred, as it saves linking CUTEst into each problem.
    fn in_prefix(prefix: &Path) -> Option<Self> {
        let multiarch = format!("lib/{}-linux-gnu", env::consts::ARCH);
        let folders = ["lib", "lib64", &multiarch, "bin", ""].map(|folder| prefix.join(folder));
        [(DLL_EXTENSION, true), ("a", false)]
            .into_iter()
            .find_map(|(ending, is_shared)| {
                let mut paths = folders
                    .iter()
                    .map(|folder| folder.join(format!("libcutest_double.{ending}")));
                Some(Self {
                    path: paths.find(|path| path.is_file())?,
                    is_shared,
                })
            })
    }

    /// Without `$MYARCH`, a tree that was built for just one architecture will do.
    fn in_classic_tree(root: &Path) -> Result<Option<Self>> {
        let objects = root.join("objects");
        let architectures = match env::var_os("MYARCH").filter(|name| !name.is_empty()) {
            Some(name) => vec![objects.join(name)],
            None => fs::read_dir(&objects)
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.path())
                .collect(),
        };
        let archives = architectures
            .iter()
            .map(|folder| folder.join("double/libcutest.a"));
        let mut found: Vec<_> = archives.filter(|path| path.is_file()).collect();
        if found.len() > 1 {
            let message = format!(
                "{} has several architectures: set MYARCH to one",
                objects.display()
            );
            return Err(Error::Setup(message));
        }
        Ok(found.pop().map(|path| Self {
            path,
            is_shared: false,
        }))
    }
}

/// In `$SIFDECODE` if that is set, else in `$CUTEST`, on the `PATH` or in the usual prefixes.
pub(crate) fn find_decoder() -> Result<PathBuf> {
    let in_prefix = |prefix: PathBuf| {
        let names = ["bin/sifdecoder", "bin/sifdecoder_standalone", "sifdecoder"];
        names
            .into_iter()
            .find_map(|name| which::which(prefix.join(name)).ok())
    };
    if let Some(root) = variable("SIFDECODE") {
        let message = format!("SIFDECODE={} holds no bin/sifdecoder", root.display());
        return in_prefix(root).ok_or(Error::Setup(message));
    }
    let found = variable("CUTEST")
        .and_then(in_prefix)
        .or_else(|| std::path::absolute(which::which("sifdecoder").ok()?).ok())
        .or_else(|| usual_prefixes("sifdecode").find_map(in_prefix));
    found.ok_or_else(|| {
        let message = "sifdecoder was not found: install SIFDecode \
            (https://github.com/ralna/SIFDecode), and set SIFDECODE to its prefix";
        Error::Setup(message.to_owned())
    })
}

fn names_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name().into())
}

fn usual_prefixes(formula: &str) -> impl Iterator<Item = PathBuf> {
    let brews = variable("HOMEBREW_PREFIX")
        .into_iter()
        .chain(BREW_PREFIXES.map(PathBuf::from));
    let own = dirs::home_dir().map(|home| home.join(".local"));
    brews
        .map(move |brew| brew.join("opt").join(formula))
        .chain(own)
        .chain(SYSTEM_PREFIXES.map(PathBuf::from))
}

/// A variable that names a path, made absolute since the tools run in other folders.
pub(super) fn variable(name: &str) -> Option<PathBuf> {
    std::path::absolute(env::var_os(name)?).ok()
}
