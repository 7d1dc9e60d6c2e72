//! Compiles a problem's Fortran into a shared library.

use std::env::{self, consts::DLL_EXTENSION};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::CutestLibrary;
use crate::error::{Error, Result};

/// The files' own routines are old Fortran, which a strict compiler refuses.
const FLAGS: [&str; 4] = ["-O2", "-fPIC", "-std=legacy", "-w"];
/// Without this, a name that a SIF expression never defines would be whatever memory holds.
const GENERATED_FLAG: &str = "-fimplicit-none";
const SHOWN_LINES: usize = 8;

pub(super) fn library_name() -> String {
    format!("libproblem.{DLL_EXTENSION}")
}

/// All about the build that a cache entry depends on.
pub(super) fn recipe() -> String {
    let compiler = env::var("FC").unwrap_or_default();
    format!(
        "{} {} {compiler} {} {GENERATED_FLAG}",
        env::consts::OS,
        env::consts::ARCH,
        FLAGS.join(" ")
    )
}

pub(crate) struct Compiler {
    pub path: PathBuf,
}

impl Compiler {
    /// `$FC`, else `gfortran`.
    pub fn find() -> Result<Self> {
        let name = env::var_os("FC")
            .filter(|name| !name.is_empty())
            .unwrap_or("gfortran".into());
        let found = which::which(&name)
            .ok()
            .and_then(|path| std::path::absolute(path).ok());
        found.map(|path| Self { path }).ok_or_else(|| {
            Error::Setup(format!(
                "the Fortran compiler {} was not found: install gfortran, name it in FC, or use \
                 --backend native",
                name.display()
            ))
        })
    }

    /// Builds the library in `folder`. An input is Fortran, or a library that lacks CUTEst.
    pub(super) fn build(
        &self,
        folder: &Path,
        inputs: &[PathBuf],
        cutest: &CutestLibrary,
    ) -> Result<(), String> {
        let mut link = self.command(folder);
        link.args([GENERATED_FLAG, "-shared", "-o", &library_name()]);
        for input in inputs {
            let input = std::path::absolute(input).map_err(|cause| cause.to_string())?;
            let name = input.file_name().unwrap_or_default();
            if input.extension() != Some(OsStr::new("f")) {
                // The copy keeps the entry working if the user's library moves.
                std::fs::copy(&input, folder.join(name)).map_err(|cause| cause.to_string())?;
                link.args(neighbour_flags(name));
            } else if name.as_encoded_bytes().starts_with(b"EXTER") {
                run(self
                    .command(folder)
                    .args(["-c", "-o", "EXTER.o"])
                    .arg(&input))?;
                link.arg("EXTER.o");
            } else {
                link.arg(input.strip_prefix(folder).unwrap_or(&input));
            }
        }
        if !cutest.is_shared {
            if cfg!(target_os = "macos") {
                link.arg("-Wl,-force_load").arg(&cutest.path)
            } else {
                link.arg("-Wl,--whole-archive")
                    .arg(&cutest.path)
                    .arg("-Wl,--no-whole-archive")
            };
        }
        if cfg!(target_os = "linux") {
            link.arg("-Wl,--no-undefined");
        }
        run(&mut link)
    }

    fn command(&self, folder: &Path) -> Command {
        let mut command = Command::new(&self.path);
        command
            .current_dir(folder)
            .args(FLAGS)
            .env("LC_ALL", "C")
            .stdin(Stdio::null());
        command
    }
}

/// Links to a library that lies in the same folder, wherever that folder moves.
fn neighbour_flags(name: &OsStr) -> Vec<String> {
    if cfg!(target_os = "macos") {
        vec![
            format!("./{}", name.display()),
            "-Wl,-rpath,@loader_path".into(),
        ]
    } else {
        vec![
            "-Wl,--no-as-needed".into(),
            "-L.".into(),
            format!("-l:{}", name.display()),
            "-Wl,-rpath,$ORIGIN".into(),
        ]
    }
}

fn run(command: &mut Command) -> Result<(), String> {
    let program = Path::new(command.get_program()).display().to_string();
    let output = command
        .output()
        .map_err(|cause| format!("{program} could not be run: {cause}"))?;
    if output.status.success() {
        return Ok(());
    }
    let text = String::from_utf8_lossy(&output.stderr);
    let lines = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(SHOWN_LINES);
    Err(lines.fold(
        format!("{program} failed ({}):", output.status),
        |all, line| all + "\n  " + line,
    ))
}
