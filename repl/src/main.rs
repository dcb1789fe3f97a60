//! The `contractum` command.

fn main() -> std::process::ExitCode {
    contractum::command_line()
}
