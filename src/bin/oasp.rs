//! The `oasp` command.

fn main() -> std::process::ExitCode {
    oasp_cli::main()
}
