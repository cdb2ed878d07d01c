//! Which graphics a terminal is known to show.

use std::env;

use ratatui_image::picker::{Capability, ProtocolType};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Graphics {
    Auto,
    Kitty,
    Sixel,
    Iterm2,
    Blocks,
}

pub struct Terminal {
    /// A multiplexer does not move or clear graphics with its panes.
    pub is_multiplexed: bool,
    program: String,
}

impl Terminal {
    pub fn from_environment() -> Self {
        let term = env::var("TERM").unwrap_or_default();
        // SSH passes on only the second. A terminal that was started from iTerm2 inherits it.
        let program = env::var("TERM_PROGRAM").or_else(|_| env::var("LC_TERMINAL"));
        Self {
            is_multiplexed: env::var_os("TMUX").is_some()
                || term.starts_with("tmux")
                || term.starts_with("screen"),
            program: program.unwrap_or_default(),
        }
    }

    /// A terminal says whether it has kitty's graphics or sixel. It cannot be asked about iTerm2's,
    /// which some, such as VS Code's, have only behind a setting.
    pub fn protocol(&self, answers: &[Capability]) -> Option<ProtocolType> {
        // These answer kitty's query, and are not known to show the placeholders that we draw with.
        let lacks_placeholders = matches!(&*self.program, "vscode" | "WarpTerminal");
        match &*self.program {
            "iTerm.app" | "iTerm2" | "WezTerm" | "mintty" => Some(ProtocolType::Iterm2),
            _ if answers.contains(&Capability::Kitty) && !lacks_placeholders => {
                Some(ProtocolType::Kitty)
            }
            _ => answers.contains(&Capability::Sixel).then_some(ProtocolType::Sixel),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_protocol_is_used_only_where_it_is_known_to_work() {
        use Capability::{Kitty, Sixel};
        for (program, answers, protocol) in [
            ("vscode", &[][..], None),
            ("vscode", &[Kitty, Sixel], Some(ProtocolType::Sixel)),
            ("Hyper", &[], None),
            ("iTerm2", &[], Some(ProtocolType::Iterm2)),
            ("", &[Sixel, Kitty], Some(ProtocolType::Kitty)),
        ] {
            let terminal = Terminal { is_multiplexed: false, program: program.into() };
            assert_eq!(terminal.protocol(answers), protocol, "{program}");
        }
    }
}
