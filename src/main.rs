fn main() -> std::process::ExitCode {
    arcnlp::run_command_line()
}
