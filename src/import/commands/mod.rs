//! The one way from command lines to settings, for every format that holds commands.
//!
//! A format gives its command lines to a [`Walker`], which finds the [`Call`]s of the camera tools
//! in them. [`profiles`] then sorts what those would write by device and by preset.

mod invocation;
mod lexer;
mod profiles;
mod variables;
mod walk;

use std::rc::Rc;

use super::Target;
use crate::text::shortened;
pub use invocation::{Invocation, Tool};
pub use profiles::profiles;
pub use walk::Walker;

/// Marks text that is known only when the command runs. No file's text holds this character.
const UNKNOWN: char = '\0';

#[derive(Clone, Debug)]
pub struct Argument {
    pub line: usize,
    pub text: String,
}

/// A command that writes to a device.
#[derive(Debug)]
pub struct Call {
    /// Where the program is named.
    pub line: usize,
    pub invocation: Invocation,
    pub context: Context,
}

/// What the file says around a command.
#[derive(Clone, Debug, Default)]
pub struct Context {
    /// The device of a udev rule or of a crowsnest section.
    pub device: Option<Rc<Target>>,
    /// The branches that lead to the command, outermost first.
    pub branches: Vec<Rc<Branch>>,
    /// Why the command's settings do not belong in a profile, if they do not.
    pub exclusion: Option<&'static str>,
}

/// One alternative: an arm of `case` or `if`, a function that the user calls, or a time of day.
#[derive(Debug)]
pub struct Branch {
    /// The same for the branches that exclude each other.
    pub group: String,
    pub name: String,
}

impl Branch {
    /// The group that is chosen from outside the file, as by a script's first argument.
    const CHOSEN: &str = "1";

    pub fn chosen(name: &str) -> Rc<Self> {
        Rc::new(Self { group: Self::CHOSEN.into(), name: shortened(name) })
    }
}

/// Marks the `%` specifiers of udev, systemd and desktop entries as unknown.
pub fn without_specifiers(command: &str) -> String {
    let parts: Vec<_> = command.split("%%").map(|part| part.replace('%', "\0%")).collect();
    parts.join("%").replace("$$", "$")
}

/// `text` for a message.
fn shown(text: &str) -> String {
    text.replace(UNKNOWN, "").replace(variables::JOINER, " ")
}

/// Also with a folder, an option such as `--command=`, or a prompt before it.
fn is_program(word: &str, program: &str) -> bool {
    let name = word.rsplit(['/', '=', '$', '#', UNKNOWN]).next().unwrap_or(word);
    name.trim_start_matches('-').eq_ignore_ascii_case(program)
}
