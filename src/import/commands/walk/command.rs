//! One simple command: an assignment, a call of a function or of a camera tool, or anything else.

use super::{Jump, Walker};
use crate::import::commands::outcome::Outcome;
use crate::import::commands::variables::{Scope, assignment};
use crate::import::commands::{Branch, Cause, Tool, Word, is_program};
use crate::import::paste::{after, mentions};

const DECLARATIONS: &[&str] = &["declare", "export", "local", "readonly", "typeset"];
const SHELLS: &[&str] = &["sh", "bash", "dash", "ash", "zsh", "su", "runuser", "flock"];
/// Programs that do not run the command that their arguments name.
const TEXT_PROGRAMS: &[&str] = &["echo", "printf", "logger", "notify-send", "grep", "pgrep", "man"];
/// How scripts refer to their own arguments.
const ARGUMENTS: &[&str] = &["$1", "${1", "$#", "$opt", "${opt", "$arg", "${arg"];

impl Walker<'_> {
    pub(super) fn command(&mut self, words: &[Word]) -> Outcome {
        let assignments = words.iter().take_while(|word| assignment(&word.text).is_some()).count();
        if assignments == words.len() || DECLARATIONS.contains(&words[0].text.as_str()) {
            words.iter().for_each(|word| self.assign(word));
            let asks = words.iter().find(|word| word.text.contains(['(', '`']));
            return asks.map_or(Outcome::Known(true), |word| Outcome::unknown(word.line));
        }
        // `CAM=2 setup` sets the variable for that command only.
        if assignments > 0 && self.functions.contains_key(&*words[assignments].text) {
            self.variables.scopes.push(Scope::new());
            words[..assignments].iter().for_each(|word| self.assign(word));
            let outcome = self.command(&words[assignments..]);
            self.variables.scopes.pop();
            return outcome;
        }
        let arguments = self.expand(words);
        let (lines, calls) = (self.variables.lines.clone(), self.calls.len());
        let outcome = self.run(&words[0], &arguments);
        if self.calls.len() > calls {
            lines.into_iter().for_each(|line| self.notes.account_for(line));
        }
        let mut outcome = outcome.unwrap_or_else(|| Outcome::of(words[0].line, &arguments));
        if let Outcome::Depends(test, _) = &mut outcome {
            let is_argument = |word: &Word| ARGUMENTS.iter().any(|it| mentions(&word.text, it));
            test.is_about_arguments = words.iter().any(is_argument);
        }
        outcome
    }

    /// None for a command that does nothing with a camera.
    fn run(&mut self, program: &Word, arguments: &[Word]) -> Option<Outcome> {
        let (first, rest) = arguments.split_first()?;
        let tool =
            arguments.iter().enumerate().find_map(|(at, it)| Some((at, Tool::named(&it.text)?)));
        // Before the tool there may be `sudo`, a prompt, a crontab's user or the like.
        let before = &arguments[..tool.map_or(arguments.len(), |(at, _)| at)];
        let prints = |word: &Word| TEXT_PROGRAMS.iter().any(|it| is_program(&word.text, it));
        if let Some(body) = self.functions.get(&*first.text).cloned() {
            // `"${1:-day}"` only names the default among the functions.
            if self.flow.caller.is_none() && program.text.contains('$') && rest.is_empty() {
                return None;
            }
            self.called.insert(first.text.clone());
            let own = rest.iter().map(|argument| argument.text.clone()).collect();
            let outer = (self.variables.arguments.replace(own), self.flow.caller);
            self.flow.caller.get_or_insert(first.line);
            let outcome = self.until(Jump::Return, |this| this.walk(&body));
            (self.variables.arguments, self.flow.caller) = outer;
            return Some(outcome);
        } else if first.text == "alias" {
            for (name, text) in rest.iter().filter_map(|it| it.text.split_once('=')) {
                self.within(Branch::new(name, Cause::ShellAlias), |this| {
                    this.read_inner(text, first.line)
                });
            }
        } else if before.iter().take(2).any(prints) {
            self.notes.skip_because(first.line, "it is only text");
        } else if after(&first.text, "ExecStop").is_some() {
            self.notes.skip_because(first.line, "it runs when the unit stops");
        } else if let Some(inner) = inner_script(before) {
            // A variable that is unknown out here may be one that the inner script sets.
            return Some(self.read_inner(&inner.text.replace("\0$", "$"), inner.line));
        } else if let Some((at, tool)) = tool {
            return self.run_tool(tool, &arguments[at..]);
        } else {
            self.run_other(first, rest);
        }
        None
    }

    fn run_tool(&mut self, tool: Tool, arguments: &[Word]) -> Option<Outcome> {
        let (line, mut arguments) = (arguments[0].line, arguments[1..].to_vec());
        arguments.iter_mut().for_each(|it| it.line = self.flow.caller.unwrap_or(it.line));
        let mut outcome = None;
        for invocation in tool.invocations(&arguments) {
            if invocation.writes {
                self.invoke(line, invocation);
                outcome = Some(Outcome::Known(true));
            } else if arguments.first().is_some_and(|it| it.text.starts_with('-')) {
                let device = invocation.device.as_deref().unwrap_or("0");
                outcome.get_or_insert_with(|| Outcome::presence(line, device));
            }
        }
        self.notes.skip_because(line, "it sets no control of a camera");
        outcome
    }

    fn run_other(&mut self, first: &Word, rest: &[Word]) {
        let jump = match first.text.as_str() {
            ":" | "[" | "[[" => return,
            "continue" => Some(Jump::Continue),
            "break" => Some(Jump::Break),
            "return" => Some(Jump::Return),
            "exit" if rest.iter().all(|status| status.text == "0") => Some(Jump::Exit),
            other => (other == "exit").then_some(Jump::Failure),
        };
        self.flow.jump = self.flow.jump.or(jump);
        if matches!(first.text.as_str(), "read" | "unset") {
            rest.iter().for_each(|name| self.variables.set(&name.text, None));
        }
        // It may share its line with a command that is imported.
        self.notes.unreadable(first.line, rest.iter().any(|it| Tool::is_mentioned(&it.text)));
    }

    fn assign(&mut self, word: &Word) {
        self.variables.begin(std::slice::from_ref(word));
        assignment(&word.text).into_iter().for_each(|(name, raw)| self.variables.assign(name, raw));
    }
}

/// The text of `sh -c TEXT`.
fn inner_script(arguments: &[Word]) -> Option<&Word> {
    let is_shell = |word: &Word| SHELLS.iter().any(|shell| is_program(&word.text, shell));
    let is_flag = |word: &&Word| word.text.starts_with('-') && word.text.ends_with('c');
    arguments.iter().skip_while(|word| !is_shell(word)).skip_while(|word| !is_flag(word)).nth(1)
}
