//! A message that says what is wrong, where, and what to do.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Source, escape, printable};
use crate::limits;

/// A stretch of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

impl Place {
    pub fn new(source: &Arc<Source>, span: Range<usize>) -> Self {
        Self { source: Arc::clone(source), span }
    }

    /// Each line of `source` with its place.
    pub fn of_lines(source: &Arc<Source>) -> impl Iterator<Item = (&str, Self)> {
        source.text.split('\n').scan(0, |start, line| {
            let span = *start..*start + line.len();
            *start = span.end + 1;
            Some((line, Self::new(source, span)))
        })
    }

    pub fn line(&self) -> usize {
        self.source.line_of(self.span.start)
    }

    /// The text of the line on which this starts, and the part of that line which it covers.
    pub fn excerpt(&self) -> (&str, Range<usize>) {
        let text = &self.source.text;
        let start = text.floor_char_boundary(self.span.start);
        let first = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let last = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
        let end = text.ceil_char_boundary(self.span.end).clamp(start, last);
        (&text[first..last], start - first..end - first)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", printable(&self.source.path.to_string_lossy()), self.line())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub message: String,
    pub help: Option<String>,
    pub place: Option<Place>,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, place: None }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn at(self, place: &Place) -> Self {
        Self { place: Some(place.clone()), ..self }
    }

    /// The form for a terminal, in colour, with the line of the file underlined.
    pub fn render(&self, level: Level<'static>) -> String {
        const AROUND: usize = 100;
        let inert = |text: &str| text.replace(|c| c != '\t' && escape::is_active(c), "\u{fffd}");
        let mut group = Group::with_title(level.primary_title(printable(&self.message)));
        if let Some(place) = &self.place {
            let (line, span) = place.excerpt();
            let first = line.floor_char_boundary(span.start.saturating_sub(AROUND));
            let last = line.floor_char_boundary(span.start + AROUND);
            let before = inert(&line[first..span.start]).len();
            let marked = inert(&line[span.start..span.end.min(last)]).len();
            let snippet = Snippet::source(inert(&line[first..last]))
                .path(printable(&place.source.path.to_string_lossy()))
                .line_start(place.line())
                .annotation(AnnotationKind::Primary.span(before..before + marked));
            group = group.element(snippet);
        }
        let render = |group| Renderer::styled().render(&[group]);
        match (self.help.as_deref().map(printable), &self.place) {
            (None, _) => render(group),
            (Some(help), Some(_)) => render(group.element(Level::HELP.message(help))),
            (Some(help), None) => format!("{}\n  = help: {help}", render(group)),
        }
    }
}

/// The form for a log: one line.
impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&printable(&self.message))?;
        self.help.iter().try_for_each(|help| write!(f, " ({})", printable(help)))
    }
}

/// Everything that is wrong with some input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Faults(pub Vec<Fault>);

impl Faults {
    /// `value`, unless there are faults.
    pub fn or<T>(self, value: T) -> Result<T, Self> {
        if self.0.is_empty() { Ok(value) } else { Err(self.sorted()) }
    }

    /// In the order in which a person reads, and each only once.
    pub fn sorted(mut self) -> Self {
        fn position(fault: &Fault) -> Option<(&std::path::Path, usize)> {
            fault.place.as_ref().map(|place| (place.source.path.as_path(), place.span.start))
        }
        self.0
            .sort_by(|a, b| position(a).cmp(&position(b)).then_with(|| a.message.cmp(&b.message)));
        self.0.dedup();
        self
    }

    /// Keeps the fault of `result`, if it has one, and goes on.
    pub fn keep<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.0.push(fault)).ok()
    }

    /// As many as a person will read, and a count of the rest.
    pub fn shown(faults: &[Fault]) -> Vec<Fault> {
        let (shown, rest) = faults.split_at(faults.len().min(limits::FAULTS_SHOWN));
        let more = (!rest.is_empty()).then(|| Fault::new(format!("and {} more", rest.len())));
        shown.iter().cloned().chain(more).collect()
    }
}

impl From<Fault> for Faults {
    fn from(fault: Fault) -> Self {
        Self(vec![fault])
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = Self::shown(&self.0).iter().map(Fault::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}
