//! `arcnlp stand-in`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Exit;
use super::output::Output;
use crate::error::Error;

const EXAMPLE: &str = "\
Example:
  arcnlp stand-in ~/stand-in && export PATH=~/stand-in:$PATH";

/// Put a copy of this program in a folder under the name `ipopt`, where it stands in for Ipopt
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub(super) struct Arguments {
    /// The folder, which is made if it does not exist
    folder: PathBuf,
    /// Replace an `ipopt` that is there already
    #[arg(long)]
    force: bool,
}

pub(super) fn run(arguments: &Arguments, output: &mut Output) -> anyhow::Result<Exit> {
    let folder = &arguments.folder;
    let target = folder.join(format!("ipopt{}", std::env::consts::EXE_SUFFIX));
    if target.symlink_metadata().is_ok() && !arguments.force {
        let message = format!("{} exists: replace it with --force", target.display());
        return Err(Error::Setup(message).into());
    }
    copy_program(folder, &target).map_err(|cause| Error::io(&target, cause))?;
    writeln!(output, "{}", target.display())?;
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
