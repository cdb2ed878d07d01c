//! The structure of shell text. Any text has one, since commands are often pasted among prose.

use std::collections::VecDeque;
use std::rc::Rc;

use super::Word;
use crate::limits;

/// Each ends the list of commands before it.
const CLOSERS: &[&str] =
    &["then", "elif", "else", "fi", "do", "done", "esac", "}", ")", ";;", ";&"];

pub enum Node {
    Command(Vec<Word>),
    List(Vec<Node>),
    Not(Box<Node>),
    /// `a && b || c`, with true for `&&`.
    Chain(Box<Node>, Vec<(bool, Node)>),
    /// `if` or `case`: each arm's test, which `else` lacks, and its body.
    Choice(Vec<(Option<Node>, Node)>),
    /// `NAME in WORDS`, and the body. A `while` is a loop of one turn around a choice.
    Loop(Vec<Word>, Box<Node>),
    Function(Rc<str>, Rc<Node>),
}

impl Node {
    /// The first command of a list, if that has no arguments.
    pub fn sole_word(&self) -> Option<&str> {
        match self {
            Self::Command(words) if words.len() == 1 => Some(&words[0].text),
            Self::List(nodes) => nodes.first()?.sole_word(),
            _ => None,
        }
    }
}

/// None if it is nested past the limit.
pub fn parse(words: Vec<Word>) -> Option<Node> {
    let mut parser = Parser { words: words.into(), depth: 0 };
    let mut nodes = parser.list()?;
    while parser.words.pop_front().is_some() {
        nodes.extend(parser.list()?);
    }
    Some(Node::List(nodes))
}

struct Parser {
    words: VecDeque<Word>,
    depth: usize,
}

impl Parser {
    fn is_at(&self, index: usize, any: &[&str]) -> bool {
        self.words.get(index).is_some_and(|word| any.contains(&word.text.as_str()))
    }

    fn take(&mut self, any: &[&str]) -> Option<String> {
        self.is_at(0, any).then(|| self.words.pop_front())?.map(|word| word.text)
    }

    fn skip(&mut self, any: &[&str]) {
        while self.take(any).is_some() {}
    }

    fn take_while(&mut self, is_wanted: fn(&Word) -> bool) -> Vec<Word> {
        let count = self.words.iter().take_while(|word| is_wanted(word)).count();
        self.words.drain(..count).collect()
    }

    fn list(&mut self) -> Option<Vec<Node>> {
        let mut nodes = Vec::new();
        loop {
            self.skip(&["\n", ";", "&"]);
            if self.words.is_empty() || self.is_at(0, CLOSERS) {
                return Some(nodes);
            }
            let (first, mut rest) = (self.pipeline()?, Vec::new());
            while let Some(operator) = self.take(&["&&", "||"]) {
                rest.push((operator == "&&", self.pipeline()?));
            }
            nodes.push(if rest.is_empty() { first } else { Node::Chain(first.into(), rest) });
        }
    }

    fn block(&mut self, end: &[&str]) -> Option<Node> {
        let nodes = self.list()?;
        self.take(end);
        Some(Node::List(nodes))
    }

    fn pipeline(&mut self) -> Option<Node> {
        self.depth += 1;
        (self.depth <= limits::NESTING).then_some(())?;
        self.skip(&["\n"]);
        let is_negated = self.take(&["!"]).is_some();
        let mut nodes = vec![self.command()?];
        while self.take(&["|"]).is_some() {
            self.skip(&["\n"]);
            nodes.push(self.command()?);
        }
        self.depth -= 1;
        let node = if nodes.len() == 1 { nodes.remove(0) } else { Node::List(nodes) };
        Some(if is_negated { Node::Not(node.into()) } else { node })
    }

    fn command(&mut self) -> Option<Node> {
        if self.take(&["function"]).is_some() || self.is_at(1, &["()"]) {
            let name = self.words.pop_front().map(|word| word.text).unwrap_or_default();
            self.take(&["()"]);
            return Some(Node::Function(name.into(), self.pipeline()?.into()));
        }
        if self.is_at(0, &["case"]) && self.is_at(2, &["in"]) {
            return self.case();
        }
        match self.take(&["{", "(", "if", "for", "while", "until"]).as_deref() {
            None => Some(Node::Command(self.take_while(|word| !word.is_operator()))),
            Some("{" | "(") => self.block(&["}", ")"]),
            Some(keyword) => self.compound(keyword),
        }
    }

    fn compound(&mut self, keyword: &str) -> Option<Node> {
        let mut head = self.list()?;
        // A sentence may begin with such a word too.
        if self.take(&[if keyword == "if" { "then" } else { "do" }]).is_none() {
            return Some(Node::List(head));
        }
        let body = self.block(&[])?;
        if keyword == "for" {
            self.take(&["done"]);
            let words = if let Some(Node::Command(words)) = head.pop() { words } else { vec![] };
            return Some(Node::Loop(words, body.into()));
        }
        let test = Node::List(head);
        let test = if keyword == "until" { Node::Not(test.into()) } else { test };
        let mut arms = vec![(Some(test), body)];
        while let Some(word) = self.take(&["elif", "else"]) {
            let test = if word == "elif" { Some(self.block(&["then"])?) } else { None };
            arms.push((test, self.block(&[])?));
        }
        self.take(&["fi", "done"]);
        let choice = Node::Choice(arms);
        Some(if keyword == "if" { choice } else { Node::Loop(Vec::new(), choice.into()) })
    }

    /// Each pattern becomes the test `[ SUBJECT = PATTERN ]`.
    fn case(&mut self) -> Option<Node> {
        let subject: String = self.words.drain(..3).nth(1)?.text.chars().take(80).collect();
        let mut arms = Vec::new();
        loop {
            self.skip(&["\n", ";;", ";&", "&", "("]);
            let Some(line) = self.words.front().map(|word| word.line) else { break };
            if self.take(&["esac"]).is_some() || self.is_at(0, &["}"]) {
                break;
            }
            let pattern = self.take_while(|word| word.text != ")" && word.text != "\n");
            let pattern: String = pattern.into_iter().map(|word| word.text).collect();
            self.take(&[")"]);
            let test = ["[", &subject, "=", &pattern, "]"].map(|it| Word { line, text: it.into() });
            arms.push(((pattern != "*").then(|| Node::Command(test.into())), self.block(&[])?));
        }
        Some(Node::Choice(arms))
    }
}
