//! Runs the `arcnlp` program as a user does, in a folder of its own.
#![allow(dead_code)] // Each test program uses a part.

#[cfg(unix)]
pub mod installation;

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct User {
    folder: TempDir,
    environment: Vec<(String, OsString)>,
}

impl User {
    /// One who has nothing installed.
    pub fn new() -> Self {
        let folder = tempfile::Builder::new()
            .prefix("with space")
            .tempdir()
            .unwrap();
        let user = Self {
            folder,
            environment: Vec::new(),
        };
        let (cache, nothing) = (user.path("cache"), user.path("nothing"));
        user.with("ARCNLP_CACHE", cache)
            .with("CUTEST", nothing)
            .with("MASTSIF", "")
    }

    pub fn with(mut self, variable: &str, value: impl AsRef<OsStr>) -> Self {
        self.environment
            .push((variable.to_owned(), value.as_ref().to_owned()));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn table(&self, name: &str) -> Vec<HashMap<String, String>> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// Any program, in this user's folder and environment.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .envs(self.environment.iter().cloned());
        command
    }

    /// The arguments are parted by blanks.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_arcnlp"));
        command.args(arguments.split_whitespace());
        command
    }

    /// The standard output of a command that must end with this code.
    pub fn ends(&self, code: i32, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(code),
            "{arguments}: {}",
            errors(&output)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn run(&self, arguments: &str) -> String {
        self.ends(0, arguments)
    }

    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(arguments)).unwrap()
    }

    /// The command must give one message that holds `expected`, no result, and exit code 2.
    pub fn is_refused(&self, arguments: &str, expected: &str) {
        let output = self.command(arguments).output().unwrap();
        let message = errors(&output);
        assert_eq!(output.status.code(), Some(2), "{arguments}: {message}");
        assert!(
            message.starts_with("error: ") && message.contains(expected),
            "{arguments}: {message}"
        );
        assert!(
            output.stdout.is_empty() && !message.contains("\nerror: "),
            "{arguments}: {message}"
        );
    }
}

pub fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// One of the two small problems that the stand-in for CUTEst knows: PAIR and BOWL.
pub fn small_problem(name: &str) -> String {
    fs::read_to_string(mock_folder().join(format!("{name}.SIF"))).unwrap()
}

pub fn mock_folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("cutest-sys/tests/mock")
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!(
        (value.as_f64().unwrap() - expected).abs() <= tolerance,
        "{value} is not {expected}"
    );
}

/// As Windows saves "Unicode" text.
pub fn utf16(text: &str) -> Vec<u8> {
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}
