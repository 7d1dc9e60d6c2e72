//! Users who have CUTEst: our stand-in in each layout, and the real one if `$CUTEST` is set.

use std::env::{self, consts::DLL_EXTENSION};
use std::fs;
use std::process::Command;

use super::{User, mock_folder, small_problem};

#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Shared,
    Static,
    Classic,
    Homebrew,
}

/// Each has PAIR.SIF and BOWL.SIF in their folder.
pub fn users() -> Vec<User> {
    let mut users = vec![mock(Layout::Shared), mock(Layout::Static)];
    users.extend(real());
    users
}

pub fn real() -> Option<User> {
    let Some(prefix) = env::var_os("CUTEST") else {
        crate::common::skip("set CUTEST to run this on the real CUTEst too");
        return None;
    };
    Some(with_problems().with("CUTEST", prefix))
}

pub fn mock(layout: Layout) -> User {
    let (user, source) = (with_problems(), mock_folder().join("tools.c"));
    let (library, programs) = match layout {
        Layout::Shared | Layout::Static => ("cutest/lib", "cutest/bin"),
        Layout::Classic => ("cutest/objects/pc64.lnx.gfo/double", "sifdecode/bin"),
        Layout::Homebrew => ("brew/opt/cutest/lib", "brew/opt/sifdecode/bin"),
    };
    let (library, programs) = (user.path(library), user.path(programs));
    fs::create_dir_all(&library).unwrap();
    fs::create_dir_all(&programs).unwrap();
    std::os::unix::fs::symlink(
        mock_folder().join("sifdecoder"),
        programs.join("sifdecoder"),
    )
    .unwrap();

    let mut build = c_build();
    let compiler = build.get_compiler();
    match layout {
        Layout::Static => build.file(source).out_dir(library).compile("cutest_double"),
        Layout::Classic => build.file(source).out_dir(library).compile("cutest"),
        Layout::Shared | Layout::Homebrew => {
            let mut command = compiler.to_command();
            command
                .args(["-shared", "-fPIC", "-DTRAMPOLINE"])
                .arg(source)
                .args(["-ldl", "-o"]);
            let target = library.join(format!("libcutest_double.{DLL_EXTENSION}"));
            assert!(command.arg(target).status().unwrap().success());
        }
    }
    let (cutest, sifdecode, brew) = (
        user.path("cutest"),
        user.path("sifdecode"),
        user.path("brew"),
    );
    let user = user
        .with("MOCK", mock_folder())
        .with("MOCK_CC", compiler.path())
        .with("FC", mock_folder().join("gfortran"));
    match layout {
        Layout::Classic => {
            user.write("sifdecode/bin/sys/pc64.lnx.gfo", "");
            user.write("sifdecode/objects/pc64.lnx.gfo/run_sifdecode", "");
            let user = user.with("CUTEST", cutest).with("SIFDECODE", sifdecode);
            user.with("MYARCH", "").with("ARCHDEFS", "")
        }
        Layout::Homebrew => user
            .with("CUTEST", "")
            .with("SIFDECODE", programs)
            .with("HOMEBREW_PREFIX", brew),
        _ => user.with("CUTEST", cutest).with("SIFDECODE", ""),
    }
}

fn with_problems() -> User {
    let user = User::new();
    for name in ["PAIR", "BOWL"] {
        user.write(&format!("{name}.SIF"), small_problem(name));
    }
    user
}

pub fn c_build() -> cc::Build {
    let (mut build, host) = (cc::Build::new(), host());
    build
        .target(&host)
        .host(&host)
        .opt_level(0)
        .debug(false)
        .warnings(false)
        .cargo_metadata(false);
    build
}

/// Cargo tells `cc` the target only in a build script.
fn host() -> String {
    let output = Command::new("rustc")
        .args(["--print", "host-tuple"])
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}
