//! Whether a command succeeds, as far as its text shows.

use std::rc::Rc;

use super::{Branch, Cause, Tool, UNKNOWN, Word, shown};
use crate::import::Target;
use crate::text::shortened;

/// Programs that scripts run for their effect, and not to ask something.
const STEPS: &str = ": cd echo logger media-ctl mkdir modprobe printf sleep true udevadm";
const LOOKUPS: &[&str] = &["command", "hash", "type", "which"];

#[derive(Clone, Debug)]
pub enum Outcome {
    Known(bool),
    /// It succeeds if the test has this result.
    Depends(Test, bool),
}

#[derive(Clone, Debug, Default)]
pub struct Test {
    line: usize,
    /// `night` in `[ "$1" = night ]`.
    label: String,
    /// What it tests the presence of, as `Target::called` has it.
    device: Option<String>,
    pub is_about_arguments: bool,
}

impl Outcome {
    pub fn unknown(line: usize) -> Self {
        Self::Depends(Test { line, ..Test::default() }, true)
    }

    pub fn presence(line: usize, device: &str) -> Self {
        let device = Some(shown(&Target::at(device).called));
        Self::Depends(Test { line, device, ..Test::default() }, true)
    }

    /// For a command that is neither a function nor a camera tool.
    pub fn of(line: usize, arguments: &[Word]) -> Self {
        let words: Vec<_> = arguments.iter().map(|argument| argument.text.as_str()).collect();
        let words = words.strip_prefix(&["sudo"]).unwrap_or(&words);
        let Some((program, rest)) = words.split_first() else { return Self::Known(true) };
        let is_tool = |word: &&str| Tool::named(word).is_some();
        match program.rsplit('/').next().unwrap_or(program) {
            "[" | "[[" | "test" => Self::of_test(line, rest),
            _ if LOOKUPS.contains(program) && rest.last().is_some_and(is_tool) => Self::Known(true),
            program if STEPS.split(' ').any(|step| step == program) => Self::Known(true),
            _ => Self::unknown(line),
        }
    }

    fn of_test(line: usize, words: &[&str]) -> Self {
        let words = words.strip_suffix(&["]"]).or(words.strip_suffix(&["]]"])).unwrap_or(words);
        let negated = words.strip_prefix(&["!"]);
        let outcome = match *negated.unwrap_or(words) {
            [test @ ("-n" | "-z"), text] => match text.contains(UNKNOWN) {
                true => Self::presence(line, text).is(test == "-n"),
                false => Self::Known(text.is_empty()).is(test == "-z"),
            },
            [_, program] if Tool::named(program).is_some() => Self::Known(true),
            ["-c" | "-e" | "-L" | "-r" | "-w", path] => Self::presence(line, path),
            [_, "=" | "==", label] if !label.contains(UNKNOWN) => {
                Self::Depends(Test { line, label: label_name(label), ..Test::default() }, true)
            }
            _ => Self::unknown(line),
        };
        outcome.is(negated.is_none())
    }

    /// The outcome of asking whether this one is `wanted`.
    pub fn is(&self, wanted: bool) -> Self {
        match self {
            Self::Known(result) => Self::Known(*result == wanted),
            Self::Depends(test, result) => Self::Depends(test.clone(), *result == wanted),
        }
    }

    /// Of two tests, the one stays that says more about when a command runs.
    pub fn and(&self, other: &Self) -> Self {
        let weight = |outcome: &&Self| match outcome {
            Self::Known(true) => 0,
            Self::Depends(Test { device: Some(_), .. }, _) => 1,
            Self::Depends(test, result) => 2 + u8::from(*result && !test.label.is_empty()),
            Self::Known(false) => 4,
        };
        let mut both = std::cmp::max_by_key(self, other, weight).clone();
        if let (Self::Depends(first, _), Self::Depends(test, _)) = (self, &mut both) {
            test.device.take_if(|device| first.device.as_ref() != Some(device));
        }
        both
    }
}

impl Test {
    /// For what runs if the test has this `result`. `name` serves if the test gives no good one.
    pub fn branch(&self, result: bool, name: Option<&str>) -> Rc<Branch> {
        let label = Some(self.label.as_str()).filter(|label| result && !label.is_empty());
        let name = label.filter(|label| label.len() > 1).or(name).or(label);
        let cause =
            self.device.clone().filter(|_| result).map_or(Cause::Condition, Cause::Presence);
        Branch::new(name.unwrap_or(&format!("line_{}", self.line)), cause)
    }
}

/// `night` for `-n|--night`.
fn label_name(label: &str) -> String {
    let trimmed = |it: &str| shortened(it.trim_matches(|c: char| !c.is_alphanumeric()));
    let names = || label.split('|').map(trimmed);
    names().find(|name| name.len() > 1).or_else(|| names().max()).unwrap_or_default()
}
