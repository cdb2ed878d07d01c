//! Man pages and shell completions, made from the definition of the flags.

use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap_complete::Shell;

use super::args::Cli;
use super::{CommandResult, Output};
use crate::system::folders;
use crate::text::install_file;

const NAME: &str = "v4l2-profile";

pub fn run(folder: &Path) -> CommandResult {
    for (path, contents) in shared_files() {
        let path = folder.join(path);
        folders::create(path.parent().unwrap_or(folder))?;
        install_file(&path, &contents, 0o644)?;
    }
    Ok(Output::default())
}

/// Each file with its path under `share`.
pub fn shared_files() -> Vec<(PathBuf, Vec<u8>)> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let nested = command.get_subcommands().flat_map(clap::Command::get_subcommands);
    let pages = command.get_subcommands().chain(nested).chain([&command]).map(man_page);
    let others = [
        ("man/man5/v4l2-profile.5", include_str!("../../packaging/v4l2-profile.5").to_owned()),
        (
            "bash-completion/completions/v4l2-profile",
            script(Shell::Bash) + include_str!("../../packaging/completions/live.bash"),
        ),
        (
            "fish/vendor_completions.d/v4l2-profile.fish",
            script(Shell::Fish) + include_str!("../../packaging/completions/live.fish"),
        ),
        ("zsh/site-functions/_v4l2-profile", zsh_script()),
    ];
    pages.chain(others.map(|(path, text)| (path.into(), text.into_bytes()))).collect()
}

fn man_page(command: &clap::Command) -> (PathBuf, Vec<u8>) {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let page = clap_mangen::Man::new(command.clone().after_help(None::<&str>))
        .source(format!("{NAME} {}", env!("CARGO_PKG_VERSION")));
    let mut roff = Vec::new();
    page.render(&mut roff).expect("writing to memory cannot fail");
    // clap_mangen would fill the examples into one paragraph.
    for line in examples.lines().filter(|line| !line.is_empty()) {
        let text = line.trim().replace('\\', "\\e").replace('-', "\\-");
        roff.extend(
            match text.strip_suffix(':') {
                Some(title) => format!(".SH \"{}\"\n", title.to_uppercase()),
                None if line.starts_with(' ') => format!(".nf\n{text}\n.fi\n"),
                None => format!(".SH NOTES\n{text}\n"),
            }
            .bytes(),
        );
    }
    (Path::new("man/man1").join(page.get_filename()), roff)
}

fn script(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), NAME, &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// zsh wants its `#compdef` line first, and a function for each argument that it cannot guess.
fn zsh_script() -> String {
    let live = include_str!("../../packaging/completions/live.zsh");
    let hook = |line: &str| match [":DEV:", "--preset=", "::pairs", "::names", "':preset"]
        .iter()
        .any(|argument| line.contains(argument))
    {
        true => line.replace(":_default'", ":_v4l2_profile_live'"),
        false => line.to_owned(),
    };
    let lines: Vec<_> = script(Shell::Zsh).lines().map(hook).collect();
    lines.join("\n").replacen('\n', &format!("\n\n{live}"), 1) + "\n"
}
