//! What a command has to say, gathered so that it can be printed as text or as JSON.

use std::fmt::Display;
use std::io::{self, Write};

use annotate_snippets::Level;
use anstyle::{AnsiColor, Style};
use serde_json::{Map, Value};

use crate::reconcile::Status;
use crate::reply::{Reply, json};
use crate::text::{Fault, Faults, cause, printable};

pub const PLAIN: Style = Style::new();
pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const NOTABLE: Style = AnsiColor::Yellow.on_default();
pub const ACCENT: Style = AnsiColor::Cyan.on_default();

/// `text` made inert, in `style`.
pub fn styled(style: Style, text: impl Display) -> String {
    format!("{style}{}{style:#}", printable(&text.to_string()))
}

pub fn note_line(note: &str) -> String {
    format!("  {} {}", styled(ACCENT, "note:"), styled(PLAIN, note))
}

#[derive(Debug)]
enum Part {
    Text(String),
    Aside(String),
}

#[derive(Debug, Default)]
pub struct Output {
    pub status: Status,
    /// `devices` in JSON.
    pub devices: Vec<Value>,
    /// Further keys of the JSON object.
    pub json: Map<String, Value>,
    parts: Vec<Part>,
    errors: Vec<Fault>,
    warnings: Vec<Fault>,
}

impl Output {
    /// `text` for a person, and the rest as any front end has it.
    pub fn of(text: String, reply: impl Into<Reply>) -> Self {
        let mut output = Self::default();
        output.text(text);
        output.reply(reply);
        output
    }

    pub fn reply(&mut self, reply: impl Into<Reply>) {
        let Reply { status, fields, devices, errors, warnings } = reply.into();
        self.status = self.status.max(status);
        self.json.extend(fields);
        self.devices.extend(devices);
        self.warnings(&warnings);
        self.errors(&errors, status);
    }

    /// For standard output, unless that takes JSON. Text from outside must be inert already.
    pub fn text(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Text(text.into()));
    }

    pub fn line(&mut self, line: impl Display) {
        self.text(format!("{line}\n"));
    }

    pub fn errors(&mut self, faults: &[Fault], status: Status) {
        for fault in Faults::shown(faults) {
            self.status = self.status.max(status);
            self.parts.push(Part::Aside(fault.render(Level::ERROR)));
        }
        self.errors.extend_from_slice(faults);
    }

    pub fn warnings(&mut self, faults: &[Fault]) {
        for fault in Faults::shown(faults) {
            self.parts.push(Part::Aside(fault.render(Level::WARNING)));
        }
        self.warnings.extend_from_slice(faults);
    }

    pub fn warn(&mut self, fault: Fault) {
        self.warnings(&[fault]);
    }

    pub fn print(self, as_json: bool) -> Status {
        let mut stdout = anstream::stdout().lock();
        let mut written = Ok(());
        for part in &self.parts {
            match part {
                Part::Text(text) if !as_json => {
                    written = written.and_then(|()| stdout.write_all(text.as_bytes()))
                }
                Part::Text(_) => {}
                Part::Aside(text) => aside(text),
            }
        }
        if as_json {
            let Self { status, json: fields, devices, errors, warnings, .. } = self;
            let reply = Reply { status, fields, devices, errors, warnings };
            written = writeln!(stdout, "{}", json::inert(&reply.into_json()));
        }
        match written.and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                aside(
                    &Fault::new(format!("cannot write the output: {}", cause(&error)))
                        .render(Level::ERROR),
                );
                Status::BadInput
            }
            _ => self.status,
        }
    }
}

fn aside(text: &str) {
    // With standard error gone there is nowhere to report it.
    let _ = writeln!(anstream::stderr(), "{text}");
}
