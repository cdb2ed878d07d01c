//! Finds the calls of the camera tools in shell text.
//!
//! Variables, functions and loops over plain lists are expanded. No condition is evaluated: every
//! branch is read, and each call records the branches that it is in.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use super::lexer::{self, Command, Word};
use super::variables::{Scope, Variables, assignment};
use super::{Argument, Branch, Call, Context, Invocation, Tool, UNKNOWN, is_program};
use crate::control::names;
use crate::import::Notes;
use crate::limits;
use crate::text::shortened;

const DECLARATIONS: &[&str] = &["declare", "export", "local", "readonly", "typeset"];
const SHELLS: &[&str] = &["sh", "bash", "dash", "ash", "zsh", "su", "runuser", "flock"];
/// Programs that do not run the command that their arguments name.
const TEXT_PROGRAMS: &[&str] = &["echo", "printf", "logger", "notify-send", "grep", "pgrep", "man"];

pub struct Walker<'a> {
    pub notes: &'a mut Notes,
    /// Given to each call that is found.
    pub context: Context,
    pub calls: Vec<Call>,
    variables: Variables,
    depth: usize,
    /// The line that called the current function. Warnings point there, where the values are.
    caller: Option<usize>,
}

/// The commands of one text, and its structure.
struct Script<'a> {
    commands: &'a [Command<'a>],
    block_ends: BTreeMap<usize, usize>,
    functions: BTreeMap<&'a str, Range<usize>>,
    called: BTreeSet<String>,
}

impl<'a> Walker<'a> {
    pub fn new(notes: &'a mut Notes) -> Self {
        let (context, calls, variables) = Default::default();
        Self { notes, context, calls, variables, depth: 0, caller: None }
    }

    /// Defines a variable, as a crontab or a unit does.
    pub fn define(&mut self, name: &str, value: &str) {
        self.variables.set(name, Some(value.into()));
    }

    /// Reads `text`, which begins on `line`.
    pub fn read(&mut self, text: &str, line: usize) {
        let commands = &lexer::commands(text, line);
        self.variables.work += text.len();
        if !self.notes.allows(commands.iter().map(Vec::len).sum(), limits::FILE_ITEMS, "words") {
            return;
        }
        let (functions, called) = Default::default();
        let mut script =
            Script { commands, block_ends: lexer::block_ends(commands), functions, called };
        self.walk(&mut script, 0..commands.len());
        // A function that the script never calls is for the user to call. Helpers come last,
        // since the other functions may call them.
        let programs: BTreeSet<_> =
            commands.iter().filter(|it| !is_definition(it)).map(|it| it[0].raw).collect();
        let mut functions: Vec<_> = script.functions.clone().into_iter().collect();
        functions.sort_by_key(|(name, body)| (programs.contains(name), body.start));
        for (name, body) in functions {
            if !script.called.contains(name) {
                self.branch(&mut script, body, Branch::chosen(name));
            }
        }
    }

    fn is_within_limits(&mut self) -> bool {
        let work = self.variables.work;
        self.notes.allows(self.depth, limits::NESTING, "levels of loops and calls")
            && self.notes.allows(work, limits::IMPORT_SCRIPT_BYTES, "bytes of expanded commands")
    }

    fn walk(&mut self, script: &mut Script<'_>, mut range: Range<usize>) {
        self.depth += 1;
        while let Some(index) = range.next()
            && self.is_within_limits()
        {
            let words = script.commands[index].as_slice();
            self.variables.work += words.iter().map(|word| word.raw.len()).sum::<usize>();
            let opens_body = |next: &Command<'_>| matches!(next[0].raw, "do" | "{");
            let body = script.block_ends.get(&(index + 1)).map(|&end| index + 2..end);
            match (words, body.filter(|_| opens_body(&script.commands[index + 1]))) {
                ([Word { raw: "for", .. }, name, list @ ..], Some(body)) => {
                    range.start = body.end;
                    for value in self.loop_values(name, list) {
                        self.variables.work += name.raw.len();
                        if self.is_within_limits() {
                            self.variables.set(name.raw, Some(value));
                            self.walk(script, body.clone());
                        }
                    }
                }
                ([first, second, ..], Some(body)) if is_definition(words) => {
                    range.start = body.end;
                    let name = if first.raw == "function" { second } else { first };
                    script.functions.insert(name.raw, body);
                }
                ([Word { raw: "then" | "case", .. }, ..], _) => {
                    range.start = self.conditional(script, index) + 1;
                }
                ([.., Word { raw: "&&", .. }], _)
                    if !range.is_empty()
                        && !["case", "for"].contains(&script.commands[index + 1][0].raw) =>
                {
                    let end = script.block_ends.get(&(index + 1)).map_or(index + 2, |end| end + 1);
                    let (subject, label) = lexer::comparison(words).unwrap_or_default();
                    let branch = Branch { group: variable_name(subject), name: label_name(label) };
                    let scope = self.branch(script, index + 1..end, Rc::new(branch));
                    self.variables.merge(vec![scope]);
                    range.start = end;
                }
                ([word], _) if lexer::BLOCK_WORDS.contains(&word.raw) => {}
                _ => self.command(script, words),
            }
        }
        self.depth -= 1;
    }

    /// Reads each branch of the `if` or `case` at `index`, and returns where that ends.
    fn conditional(&mut self, script: &mut Script<'_>, mut index: usize) -> usize {
        let commands = script.commands;
        let subject = lexer::branch_test(commands, index).0.map(variable_name);
        let group = subject.unwrap_or_else(|| format!("line {}", commands[index][0].line));
        let mut scopes = Vec::new();
        while let Some(&end) = script.block_ends.get(&index) {
            let marker = &commands[index][0];
            let label = lexer::branch_test(commands, index).1.unwrap_or_default();
            let function =
                Some(commands[index + 1][0].raw).filter(|it| script.functions.contains_key(it));
            let name = match (label_name(label), function) {
                (name, Some(function)) if name.len() <= 1 => function.into(),
                (name, _) if !name.is_empty() => name,
                _ if marker.raw == "else" || label == "*" => "default".into(),
                _ => format!("line_{}", marker.line),
            };
            self.variables.work += group.len() + label.len() + name.len();
            let branch = Rc::new(Branch { group: group.clone(), name });
            scopes.push(self.branch(script, index + 1..end, branch));
            index = end;
        }
        self.variables.merge(scopes);
        index
    }

    /// Returns the variables that the branch sets, which the next branch must not see.
    fn branch(&mut self, script: &mut Script<'_>, body: Range<usize>, branch: Rc<Branch>) -> Scope {
        self.context.branches.push(branch);
        self.variables.scopes.push(Scope::new());
        self.walk(script, body);
        self.context.branches.pop();
        self.variables.scopes.pop().unwrap_or_default()
    }

    /// A list of files or a range is one unknown value.
    fn loop_values(&mut self, name: &Word<'_>, list: &[Word<'_>]) -> Vec<String> {
        let values = self.expand(list.get(1..).unwrap_or_default());
        let is_plain = |value: &Argument| !value.text.contains([UNKNOWN, '*', '?', '[', '{']);
        if !values.is_empty() && values.iter().all(is_plain) {
            return values.into_iter().map(|value| value.text).collect();
        }
        vec![format!("{UNKNOWN}${}", name.raw)]
    }

    fn expand(&mut self, words: &[Word<'_>]) -> Vec<Argument> {
        let mut arguments = Vec::new();
        for &Word { line, raw } in words {
            let fields = self.variables.expand(raw);
            arguments.extend(fields.into_iter().map(|text| Argument { line, text }));
        }
        arguments
    }

    fn command(&mut self, script: &mut Script<'_>, words: &[Word<'_>]) {
        let is_declaration = DECLARATIONS.contains(&words[0].raw);
        if is_declaration || words.iter().all(|word| assignment(word.raw).is_some()) {
            return words.iter().for_each(|word| self.assign(word));
        }
        // `CAM=2 setup` sets the variable for that command only.
        let assignments = words.iter().take_while(|word| assignment(word.raw).is_some()).count();
        if assignments > 0 && script.functions.contains_key(words[assignments].raw) {
            self.variables.scopes.push(Scope::new());
            words[..assignments].iter().for_each(|word| self.assign(word));
            self.command(script, &words[assignments..]);
            self.variables.scopes.pop();
            return;
        }
        let mut arguments = self.expand(words);
        let Some((first, rest)) = arguments.split_first() else { return };
        let tool =
            arguments.iter().enumerate().find_map(|(at, it)| Some((at, Tool::named(&it.text)?)));
        // Before the tool there may be `sudo`, a prompt, a crontab's user or the like.
        let before = &arguments[..tool.map_or(arguments.len(), |(at, _)| at)];
        let prints = |word: &Argument| TEXT_PROGRAMS.iter().any(|it| is_program(&word.text, it));
        if let Some(body) = script.functions.get(first.text.as_str()).cloned() {
            // `"${1:-day}"` only names the default among the functions.
            if self.depth == 1 && words[0].raw.contains('$') && rest.is_empty() {
                return;
            }
            script.called.insert(first.text.clone());
            let own = rest.iter().map(|argument| argument.text.clone()).collect();
            let outer = (self.variables.arguments.replace(own), self.caller);
            self.caller.get_or_insert(first.line);
            self.walk(script, body);
            (self.variables.arguments, self.caller) = outer;
        } else if before.iter().take(2).any(prints) {
            self.notes.skip(first.line);
        } else if let Some(inner) = inner_script(before) {
            // A variable that is unknown out here may be one that the inner script sets.
            self.read(&inner.text.replace("\0$", "$"), inner.line);
        } else if let Some((at, tool)) = tool {
            let line = arguments[at].line;
            arguments.iter_mut().for_each(|it| it.line = self.caller.unwrap_or(it.line));
            self.invoke(line, Invocation::parse(tool, &arguments[at + 1..]));
        } else if first.text != ":" {
            if matches!(first.text.as_str(), "read" | "unset") {
                rest.iter().for_each(|name| self.variables.set(&name.text, None));
            }
            self.notes.unreadable(first.line, arguments.iter().any(|it| hides_write(&it.text)));
        }
    }

    fn assign(&mut self, word: &Word<'_>) {
        let Some((name, value)) = assignment(word.raw) else { return };
        // Several lines in one value are most likely a quote that was never closed.
        if (value.contains("$(") || value.contains(['`', '\n'])) && hides_write(value) {
            let what = format!("the command in {}", shortened(name));
            self.notes.leave_out(word.line, &what, "commands inside a value are not read");
        }
        self.variables.assign(name, value);
    }

    pub fn invoke(&mut self, line: usize, invocation: Invocation) {
        if !invocation.writes {
            return self.notes.skip(line);
        }
        // Each call is compared within each of its branches later on.
        self.variables.work += invocation.requests.len() * 8 * (1 + self.context.branches.len());
        self.calls.push(Call { line, invocation, context: self.context.clone() });
    }
}

fn is_definition(words: &[Word<'_>]) -> bool {
    matches!(words, [Word { raw: "function", .. }, _, ..] | [_, Word { raw: "()", .. }])
}

/// Whether `text`, which is not read as a command, seems to hold one that writes.
fn hides_write(text: &str) -> bool {
    let text = super::shown(text);
    Tool::is_mentioned(&text) && [" -c", " -s", " --set"].iter().any(|it| text.contains(it))
}

/// `1` for `"$1"` and `${1:-day}`.
fn variable_name(word: &str) -> String {
    shortened(&names::normalize(word.split(':').next().unwrap_or(word)))
}

/// `night` for `-n|--night`.
fn label_name(label: &str) -> String {
    let trimmed = |it: &str| shortened(it.trim_matches(|c: char| !c.is_alphanumeric()));
    let names = || label.split('|').map(trimmed);
    names().find(|name| name.len() > 1).or_else(|| names().max()).unwrap_or_default()
}

/// The text of `sh -c TEXT`.
fn inner_script(arguments: &[Argument]) -> Option<&Argument> {
    let is_shell = |word: &Argument| SHELLS.iter().any(|shell| is_program(&word.text, shell));
    let is_flag = |word: &&Argument| word.text.starts_with('-') && word.text.ends_with('c');
    arguments.iter().skip_while(|word| !is_shell(word)).skip_while(|word| !is_flag(word)).nth(1)
}
