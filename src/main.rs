//! The `v4l2-profile` command.

fn main() -> std::process::ExitCode {
    v4l2_profile::run_command_line()
}
