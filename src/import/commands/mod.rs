//! The one way from command lines to settings, for every format that holds commands.
//!
//! A format gives its command lines to a [`Walker`], which finds the [`Call`]s of the camera tools
//! in them. [`profiles`] then sorts what those would write by device and by preset.

mod gstreamer;
mod invocation;
mod lexer;
mod outcome;
mod profiles;
mod syntax;
mod variables;
mod walk;

use std::rc::Rc;

use super::Target;
use crate::control::names;
use crate::text::shortened;
pub use invocation::{Invocation, Request, Tool, items};
pub use profiles::profiles;
pub use walk::Walker;

/// Marks text that is known only when the command runs. No file's text holds this character.
const UNKNOWN: char = '\0';

/// A word of a script, or an argument that it expands to.
#[derive(Clone, Debug)]
pub struct Word {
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

impl Call {
    /// What it does, in a form that is the same for each spelling of a control's name.
    fn effects(&self) -> impl Iterator<Item = (Option<&str>, usize, String)> {
        let Self { invocation, context, .. } = self;
        invocation.requests.iter().filter(|_| context.exclusion.is_none()).map(|(_, request)| {
            let effect = match request {
                Request::Set(name, value) => format!("{}={value}", names::canonical(name)),
                other => format!("{other:?}"),
            };
            (invocation.device.as_deref(), context.branches.len(), effect)
        })
    }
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

/// A part of a file that does not surely run.
#[derive(Debug)]
pub struct Branch {
    /// For its preset.
    pub name: String,
    pub cause: Cause,
}

impl Branch {
    pub fn new(name: &str, cause: Cause) -> Rc<Self> {
        Rc::new(Self { name: shortened(name), cause })
    }

    pub fn named(name: &str) -> Rc<Self> {
        Self::new(name, Cause::Name)
    }
}

/// What makes a branch run.
#[derive(Debug, PartialEq)]
pub enum Cause {
    Condition,
    /// A crontab runs it at one time of each day.
    Daily,
    /// A test of whether this device is attached, which is no condition for the device itself.
    Presence(String),
    /// The user calls a function, a desktop action or a script that the file writes.
    Name,
    ShellAlias,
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
