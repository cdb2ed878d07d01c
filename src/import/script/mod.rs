//! `v4l2-ctl` commands in a shell script, a crontab, a unit or a terminal session.
//!
//! Variables, functions and loops over plain lists are followed. Conditions are not: every branch
//! counts, in the order of the file.

mod lexer;
mod variables;

use std::collections::BTreeMap;
use std::ops::Range;

use super::draft::Drafts;
use super::paste::{Line, mentions};
use super::v4l2_ctl::{self, Argument, Invocation, PROGRAM, UNKNOWN};
use super::{Format, Imported, Notes, Target};
use crate::limits;
use crate::text::shortened;
use lexer::{Command, Word};
use variables::{Variables, assignment};

pub const FORMAT: Format =
    Format { name: "script", description: "a script of v4l2-ctl commands", recognizes, read };

const DECLARATIONS: &[&str] = &["declare", "export", "local", "readonly", "typeset"];
const SHELLS: &[&str] = &["sh", "bash", "dash", "zsh", "su"];

fn recognizes(lines: &[Line]) -> bool {
    lines.iter().any(|line| !line.is_comment() && mentions(&line.text, PROGRAM))
}

fn read(lines: &[Line], notes: &mut Notes) -> Vec<Imported> {
    let (mut text, mut number) = (String::new(), 1);
    for line in lines {
        // Some sites put an empty line after each line, also within a command.
        let goes_on = text.ends_with('\\') && line.text.starts_with('-');
        let gap = if goes_on { "\\\n" } else { "\n" }.repeat(line.number - number);
        text += if goes_on { &gap[1..] } else { &gap };
        text += &line.text;
        number = line.number;
    }
    let mut shell = Shell::new(notes);
    shell.read(&text, 1);
    shell.finish()
}

/// Follows commands as a shell would, and notes what they would set.
pub struct Shell<'a> {
    pub notes: &'a mut Notes,
    /// The device of a udev rule, which its commands are taken to mean.
    pub own_device: Option<Target>,
    drafts: Drafts,
    variables: Variables,
    depth: usize,
    /// The line that called the function being read, which says more than one of its body.
    caller: Option<usize>,
}

/// One text's commands, and what is known of its structure.
struct Script<'a> {
    commands: &'a [Command<'a>],
    /// From the index of each `do` or `{` to that of its partner.
    block_ends: BTreeMap<usize, usize>,
    functions: BTreeMap<&'a str, Function>,
}

struct Function {
    body: Range<usize>,
    is_called: bool,
}

impl<'a> Shell<'a> {
    pub fn new(notes: &'a mut Notes) -> Self {
        let (drafts, variables) = Default::default();
        Self { notes, own_device: None, drafts, variables, depth: 0, caller: None }
    }

    pub fn finish(self) -> Vec<Imported> {
        self.drafts.finish(self.notes)
    }

    /// Reads `text`, which begins on `line`.
    pub fn read(&mut self, text: &str, line: usize) {
        let commands = lexer::commands(text, line);
        self.variables.work += text.len();
        if !self.notes.allows(commands.iter().map(Vec::len).sum(), limits::FILE_ITEMS, "words") {
            return;
        }
        let block_ends = block_ends(&commands);
        let mut script = Script { commands: &commands, block_ends, functions: BTreeMap::new() };
        self.follow(&mut script, 0..commands.len());
        // A file of functions is there to be sourced, and they are called from elsewhere.
        let uncalled = script.functions.values().filter(|function| !function.is_called);
        let mut bodies: Vec<_> = uncalled.map(|function| function.body.clone()).collect();
        bodies.sort_by_key(|body| body.start);
        bodies.into_iter().for_each(|body| self.follow(&mut script, body));
    }

    fn is_within_limits(&mut self) -> bool {
        let work = self.variables.work;
        self.notes.allows(self.depth, limits::NESTING, "levels of loops and calls")
            && self.notes.allows(work, limits::IMPORT_SCRIPT_BYTES, "bytes of expanded commands")
    }

    fn follow(&mut self, script: &mut Script<'_>, mut range: Range<usize>) {
        self.depth += 1;
        while let Some(index) = range.next()
            && self.is_within_limits()
        {
            self.variables.work +=
                script.commands[index].iter().map(|w| w.raw.len()).sum::<usize>();
            let body = script.block_ends.get(&(index + 1)).map(|&end| index + 2..end);
            match (script.commands[index].as_slice(), body) {
                ([Word { raw: "for", .. }, name, list @ ..], Some(body)) => {
                    range.start = body.end;
                    for value in self.loop_values(name, list) {
                        self.variables.work += name.raw.len();
                        if self.is_within_limits() {
                            self.variables.set(name.raw, value);
                            self.follow(script, body.clone());
                        }
                    }
                }
                (
                    [Word { raw: "function", .. }, name, ..] | [name, Word { raw: "()", .. }],
                    Some(body),
                ) => {
                    range.start = body.end;
                    script.functions.insert(name.raw, Function { body, is_called: false });
                }
                ([Word { raw: "do" | "done" | "{" | "}", .. }], _) => {}
                (words, _) => self.command(script, words),
            }
        }
        self.depth -= 1;
    }

    /// A list of files or a range is one unknown value.
    fn loop_values(&mut self, name: &Word<'_>, list: &[Word<'_>]) -> Vec<String> {
        let values = self.expand(list.get(1..).unwrap_or_default());
        let is_plain = |value: &Argument| !value.text.contains([UNKNOWN, '*', '?', '[', '{']);
        if !values.is_empty() && values.iter().all(is_plain) {
            return values.into_iter().map(|value| value.text).collect();
        }
        let variable = shortened(name.raw);
        let message = format!("only running the commands would tell the values of ${variable}");
        self.notes.remark(name.line, message);
        vec![format!("{UNKNOWN}${}", name.raw)]
    }

    fn expand(&mut self, words: &[Word<'_>]) -> Vec<Argument> {
        let mut arguments = Vec::new();
        for &Word { line, raw } in words {
            let (fields, line) = (self.variables.expand(raw), self.caller.unwrap_or(line));
            arguments.extend(fields.into_iter().map(|text| Argument { line, text }));
        }
        arguments
    }

    fn command(&mut self, script: &mut Script<'_>, words: &[Word<'_>]) {
        let is_declaration = words.first().is_some_and(|word| DECLARATIONS.contains(&word.raw));
        if is_declaration || words.iter().all(|word| assignment(word.raw).is_some()) {
            return words.iter().for_each(|word| self.assign(word));
        }
        let arguments = self.expand(words);
        let Some((first, rest)) = arguments.split_first() else { return };
        let program = arguments.iter().position(|argument| is_program(&argument.text, PROGRAM));
        if let Some(function) = script.functions.get_mut(first.text.as_str()) {
            function.is_called = true;
            let body = function.body.clone();
            let own = rest.iter().map(|argument| argument.text.clone()).collect();
            let outer = (self.variables.arguments.replace(own), self.caller.replace(first.line));
            self.follow(script, body);
            (self.variables.arguments, self.caller) = outer;
        } else if matches!(first.text.as_str(), "echo" | "printf") {
            self.pass_over(first);
        } else if let Some(inner) = inner_script(&arguments) {
            self.read(&inner.text, inner.line);
        } else if let Some(at) = program {
            // What comes before it is `sudo`, a prompt, a crontab's times or the like.
            self.invoke(first.line, &Invocation::parse(&arguments[at + 1..]));
        } else {
            if matches!(first.text.as_str(), "read" | "unset") {
                rest.iter().for_each(|name| self.variables.forget(&name.text));
            }
            self.pass_over(first);
        }
    }

    fn pass_over(&mut self, program: &Argument) {
        let what = format!("the command {}", v4l2_ctl::shown(&program.text));
        self.notes.pass_over_part(program.line, &what);
    }

    fn assign(&mut self, word: &Word<'_>) {
        let Some((name, value)) = assignment(word.raw) else { return };
        // Several lines in one value are most likely a quote that was never closed.
        let hides_commands = value.contains("$(") || value.contains(['`', '\n']);
        if hides_commands && mentions(value, PROGRAM) {
            // `$(which v4l2-ctl)` is the program; any other use of it here is lost to us.
            if value.trim_end_matches([')', '`', '"']).ends_with(PROGRAM) {
                return self.variables.set(name, PROGRAM.into());
            }
            self.notes.pass_over_part(word.line, &format!("the command in {name}"));
        }
        self.variables.assign(name, value);
    }

    fn invoke(&mut self, line: usize, invocation: &Invocation) {
        if !invocation.writes() {
            return self.notes.pass_over_part(line, "a v4l2-ctl that sets nothing");
        }
        let device = invocation.device().unwrap_or("0");
        let mut target = Target::at(device);
        target.called = v4l2_ctl::shown(&target.called);
        let is_unknown = device.contains(UNKNOWN);
        let target = match &self.own_device {
            Some(own) if target.matcher.is_none() && (own.matcher.is_some() || is_unknown) => own,
            _ if is_unknown => {
                let device = shortened(&target.called);
                let message =
                    format!("only running the commands would tell which device {device} is");
                self.notes.remark(line, message);
                &target
            }
            _ => &target,
        };
        if let Some(draft) = self.drafts.of(target, self.notes) {
            invocation.carry_over(draft, self.notes);
        }
    }
}

fn block_ends(commands: &[Command<'_>]) -> BTreeMap<usize, usize> {
    let (mut ends, mut open) = (BTreeMap::new(), Vec::new());
    for (index, command) in commands.iter().enumerate() {
        match command.as_slice() {
            [Word { raw: "do" | "{", .. }] => open.push(index),
            [Word { raw: "done" | "}", .. }] => ends.extend(open.pop().map(|start| (start, index))),
            _ => {}
        }
    }
    ends
}

/// Also with a folder before it, a unit's `ExecStart=-`, or a prompt.
fn is_program(word: &str, program: &str) -> bool {
    let name = word.rsplit(['/', '=', '$', '#', UNKNOWN]).next().unwrap_or(word);
    name.trim_start_matches('-').eq_ignore_ascii_case(program)
}

/// The text of `sh -c TEXT`.
fn inner_script(arguments: &[Argument]) -> Option<&Argument> {
    let is_shell = |word: &Argument| SHELLS.iter().any(|shell| is_program(&word.text, shell));
    let own = arguments.iter().take_while(|word| !is_program(&word.text, PROGRAM));
    let is_flag = |word: &&Argument| word.text.starts_with('-') && word.text.ends_with('c');
    own.skip_while(|word| !is_shell(word)).skip_while(|word| !is_flag(word)).nth(1)
}
