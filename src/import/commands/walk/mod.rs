//! Follows the structure of shell text, to find under which conditions each command runs.
//!
//! Every branch is read, and each call records the branches that it is in.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::lexer;
use super::outcome::Outcome;
use super::syntax::{self, Node};
use super::variables::{Scope, Variables};
use super::{Branch, Call, Context, Invocation, UNKNOWN, Word};
use crate::import::Notes;
use crate::limits;

mod command;

const LEVELS: &str = "levels of loops and calls";
/// The name of what runs when no other alternative does.
const OTHERWISE: &str = "default";

pub struct Walker<'a> {
    pub notes: &'a mut Notes,
    /// Given to each call that is found.
    pub context: Context,
    pub calls: Vec<Call>,
    variables: Variables,
    functions: BTreeMap<Rc<str>, Rc<Node>>,
    called: BTreeSet<String>,
    flow: Flow,
}

/// How the script came to the current command.
#[derive(Default)]
struct Flow {
    depth: usize,
    /// The line that called the current function. Warnings point there, where the values are.
    caller: Option<usize>,
    /// What has surely been passed on the way here.
    jump: Option<Jump>,
    /// What may have been passed, and the branch in which it was not.
    doubts: Vec<(Jump, Rc<Branch>)>,
}

/// From the shortest to the longest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Jump {
    Continue,
    Break,
    Return,
    Exit,
    /// An `exit` with an error. Only runs that succeed are imported.
    Failure,
}

impl<'a> Walker<'a> {
    pub fn new(notes: &'a mut Notes) -> Self {
        let (context, calls, variables, functions, called, flow) = Default::default();
        Self { notes, context, calls, variables, functions, called, flow }
    }

    /// Defines a variable, as a crontab or a unit does.
    pub fn define(&mut self, line: usize, name: &str, value: &str) {
        self.variables.lines = [line].into();
        self.variables.set(name, Some(value.into()));
    }

    /// Reads `text`, which begins on `line`.
    pub fn read(&mut self, text: &str, line: usize) {
        self.read_inner(text, line);
        // A function that the script never calls is for the user, unless another such calls it.
        let mut found = Vec::new();
        for (name, body) in self.functions.clone() {
            if !self.called.contains(&*name) {
                let (start, branch) = (self.calls.len(), Branch::named(&name));
                self.until(Jump::Failure, |this| {
                    this.within(branch.clone(), |it| it.walk(&body)).0
                });
                found.push((name, self.calls.split_off(start)));
            }
        }
        let uncalled = found.into_iter().filter(|(name, _)| !self.called.contains(&**name));
        self.calls.extend(uncalled.flat_map(|(_, calls)| calls));
        (self.functions, self.called) = Default::default();
    }

    /// For the text of `sh -c` or of an alias.
    fn read_inner(&mut self, text: &str, line: usize) -> Outcome {
        self.variables.work += text.len();
        match lexer::words(text, line).map(syntax::parse) {
            Some(Some(script)) => return self.until(Jump::Failure, |this| this.walk(&script)),
            Some(None) => self.notes.allows(usize::MAX, limits::NESTING, LEVELS),
            None => self.notes.allows(usize::MAX, limits::FILE_ITEMS, "words"),
        };
        Outcome::Known(true)
    }

    pub fn invoke(&mut self, line: usize, invocation: Invocation) {
        let mut context = self.context.clone();
        context.branches.extend(self.flow.doubts.iter().map(|(_, branch)| Rc::clone(branch)));
        context.exclusion = self.flow.jump.and(Some("it is never reached")).or(context.exclusion);
        // Each call is compared within each of its branches later on.
        self.variables.work += (1 + invocation.requests.len()) * 8 * (1 + context.branches.len());
        self.calls.push(Call { line, invocation, context });
    }

    fn is_within_limits(&mut self) -> bool {
        let work = self.variables.work;
        self.notes.allows(self.flow.depth, limits::NESTING, LEVELS)
            && self.notes.allows(work, limits::IMPORT_SCRIPT_BYTES, "bytes of expanded commands")
    }

    fn walk(&mut self, node: &Node) -> Outcome {
        let mut outcome = Outcome::Known(true);
        self.variables.work += 8;
        match node {
            _ if !self.is_within_limits() => {}
            Node::Command(words) => outcome = self.command(words),
            Node::List(nodes) => nodes.iter().for_each(|node| outcome = self.walk(node)),
            Node::Not(node) => outcome = self.walk(node).is(false),
            Node::Chain(first, rest) => {
                outcome = self.walk(first);
                for (is_and, node) in rest {
                    let runs = outcome.is(*is_and);
                    let (next, scope) = self.walk_if(&runs, (!is_and).then_some(OTHERWISE), node);
                    self.variables.merge(vec![scope], false);
                    outcome = runs.and(&next.is(*is_and)).is(*is_and);
                }
            }
            Node::Choice(arms) => outcome = self.choice(arms),
            Node::Loop(head, body) => outcome = self.until(Jump::Break, |it| it.repeat(head, body)),
            Node::Function(name, body) => _ = self.functions.insert(name.clone(), body.clone()),
        }
        outcome
    }

    /// Reads what runs only if `runs` succeeds. Returns also the variables that it may set.
    fn walk_if(&mut self, runs: &Outcome, name: Option<&str>, body: &Node) -> (Outcome, Scope) {
        let (jump, doubts, exclusion) =
            (self.flow.jump, self.flow.doubts.len(), self.context.exclusion);
        let (test, result) = match runs {
            Outcome::Known(true) => return (self.walk(body), Scope::new()),
            Outcome::Depends(test, result) => (test, *result),
            Outcome::Known(false) => {
                self.context.exclusion = Some("it is a fallback, or its condition does not hold");
                let (outcome, _) = self.within(Branch::named(""), |this| this.walk(body));
                (self.context.exclusion, self.flow.jump) = (exclusion, jump);
                self.flow.doubts.truncate(doubts);
                return (outcome, Scope::new());
            }
        };
        let done = self.within(test.branch(result, name), |this| this.walk(body));
        // What follows `--help` or `night` is what the script does with no argument.
        let taken = std::mem::replace(&mut self.flow.jump, jump);
        let taken = taken.filter(|it| *it != Jump::Failure && !test.is_about_arguments);
        self.flow.doubts.extend(taken.map(|it| (it, test.branch(!result, Some(OTHERWISE)))));
        done
    }

    /// Returns also the variables that `read` sets, which the next branch must not see.
    fn within<T>(&mut self, branch: Rc<Branch>, read: impl Fn(&mut Self) -> T) -> (T, Scope) {
        self.context.branches.push(branch);
        self.variables.scopes.push(Scope::new());
        let result = read(self);
        self.context.branches.pop();
        (result, self.variables.scopes.pop().unwrap_or_default())
    }

    /// Reads a loop, a function or a script, at whose end jumps up to `longest` arrive.
    fn until(&mut self, longest: Jump, read: impl Fn(&mut Self) -> Outcome) -> Outcome {
        let (jump, doubts) = (self.flow.jump, self.flow.doubts.len());
        let level = usize::from(longest != Jump::Continue);
        self.flow.depth += level;
        let outcome = read(self);
        self.flow.depth -= level;
        let arrived = self.flow.doubts.extract_if(doubts.., |(it, _)| *it <= longest).count();
        let has_jumped = arrived > 0 || self.flow.jump != jump;
        self.flow.jump = jump.or(self.flow.jump.filter(|it| *it > longest));
        if has_jumped { self.unknown() } else { outcome }
    }

    fn unknown(&self) -> Outcome {
        Outcome::unknown(self.variables.lines.last().copied().unwrap_or(1))
    }

    fn choice(&mut self, arms: &[(Option<Node>, Node)]) -> Outcome {
        let (mut is_reached, mut scopes, mut found) = (Outcome::Known(true), vec![], vec![]);
        for (test, body) in arms {
            let holds = test.as_ref().map(|test| self.walk_if(&is_reached, None, test).0);
            let holds = holds.unwrap_or(Outcome::Known(true));
            let function = body.sole_word().filter(|word| self.functions.contains_key(*word));
            let name = function.or(test.is_none().then_some(OTHERWISE));
            let (runs, start) = (is_reached.and(&holds), self.calls.len());
            scopes.push(self.walk_if(&runs, name, body).1);
            found.extend(matches!(runs, Outcome::Depends(..)).then_some(start..self.calls.len()));
            is_reached = is_reached.and(&holds.is(false));
        }
        // What every arm does is sure, as when they try a control's old and new names.
        let is_complete = matches!(is_reached, Outcome::Known(false));
        let calls = found.iter().map(|arm| self.calls[arm.clone()].iter());
        let mut each = calls.map(|calls| calls.flat_map(Call::effects).collect::<Vec<_>>());
        if is_complete && each.next().is_some_and(|first| each.all(|other| other == first)) {
            for index in found.into_iter().flatten() {
                self.calls[index].context.branches.remove(self.context.branches.len());
            }
        }
        self.variables.merge(scopes, is_complete);
        self.unknown()
    }

    /// A list of files or a range is one unknown value.
    fn repeat(&mut self, head: &[Word], body: &Node) -> Outcome {
        let name = head.first().map_or("", |word| &word.text);
        let list = self.expand(head.get(2..).unwrap_or_default());
        let mut values: Vec<_> = list.into_iter().map(|value| value.text).collect();
        if values.is_empty() || values.iter().any(|it| it.contains([UNKNOWN, '*', '?', '[', '{'])) {
            values = vec![format!("{UNKNOWN}${name}")];
        }
        let lines = self.variables.lines.clone();
        for value in values {
            if self.is_within_limits() {
                self.variables.lines.clone_from(&lines);
                self.variables.set(name, Some(value));
                self.until(Jump::Continue, |this| this.walk(body));
            }
        }
        self.unknown()
    }

    /// Begins a command: `Variables::lines` becomes the lines that its arguments come from.
    fn expand(&mut self, words: &[Word]) -> Vec<Word> {
        self.variables.begin(words);
        let mut arguments = Vec::new();
        for Word { line, text } in words {
            let fields = self.variables.expand(text);
            arguments.extend(fields.into_iter().map(|text| Word { line: *line, text }));
        }
        arguments
    }
}
