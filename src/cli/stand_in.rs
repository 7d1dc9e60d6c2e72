//! `arcnlp stand-in`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Exit;
use super::ampl::Program;
use super::output::{Output, remark};
use crate::error::Error;

const EXAMPLE: &str = "\
Example:
  arcnlp stand-in ~/stand-in && export PATH=~/stand-in:$PATH";

/// Put copies of this program in a folder, which stand in for ipopt, ipopt_sens, k_aug and dot_sens
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub(super) struct Arguments {
    /// The folder, which is made if it does not exist
    folder: PathBuf,
    /// Replace programs of those names that are there already
    #[arg(long)]
    force: bool,
}

pub(super) fn run(arguments: &Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let folder = &arguments.folder;
    for program in Program::STAND_INS {
        let target = folder.join(format!(
            "{}{}",
            program.name(),
            std::env::consts::EXE_SUFFIX
        ));
        if target.symlink_metadata().is_ok() && !arguments.force {
            let message = format!("{} exists: replace it with --force", target.display());
            if program == Program::Ipopt {
                return Err(Error::Setup(message).into());
            }
            remark(format_args!("warning: {message}"));
            continue;
        }
        copy_program(folder, &target).map_err(|cause| Error::io(&target, cause))?;
        if program == Program::Ipopt {
            // Scripts take this one line for the solver's path.
            writeln!(output, "{}", target.display())?;
        } else {
            remark(format_args!("also {}", target.display()));
        }
    }
    Ok(Exit::Success)
}

/// A link would not do, since some callers resolve it and the name is then lost.
fn copy_program(folder: &Path, target: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut program = File::open(std::env::current_exe()?)?;
    let mut copy = tempfile::NamedTempFile::new_in(folder)?;
    io::copy(&mut program, &mut copy)?;
    (copy.as_file()).set_permissions(program.metadata()?.permissions())?;
    copy.persist(target)
        .map(drop)
        .map_err(|failure| failure.error)
}
