//! The command line: arguments and printing.

/// Runs the `arcnlp` program on the process's arguments.
pub fn run_command_line() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
