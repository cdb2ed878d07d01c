//! A file's lines, without what a terminal, a forum or a word processor added to them.

/// A line that is not empty, trimmed.
#[derive(Clone, Debug)]
pub struct Line {
    /// Counted from 1.
    pub number: usize,
    pub text: String,
}

impl Line {
    pub fn is_comment(&self) -> bool {
        self.text.starts_with(['#', ';'])
    }
}

pub fn lines(text: &str) -> Vec<Line> {
    let lines = text.lines().zip(1..).map(|(text, number)| Line { number, text: cleaned(text) });
    lines.filter(|line| !line.text.is_empty()).collect()
}

/// Whether `line` opens or closes a code block.
pub fn is_fence(line: &str) -> bool {
    (line.contains("```") || line.contains("~~~")) && cleaned(line).is_empty()
}

fn cleaned(line: &str) -> String {
    let plain = |c: char| match c {
        '\u{200b}' | '\u{2060}' | '\u{feff}' => None,
        '“' | '”' | '„' => Some('"'),
        '‘' | '’' => Some('\''),
        '−' => Some('-'),
        c if c.is_whitespace() => Some(' '),
        c => Some(c),
    };
    // A terminal's log has the colours of the prompt in it.
    let line = anstream::adapter::strip_str(line).flat_map(str::chars);
    let line: String = line.filter_map(plain).collect();
    let mut line = line.trim_start_matches([' ', '>']).trim_end();
    let is_fence = line.starts_with("```") || line.starts_with("~~~");
    if is_fence && !line.contains(['=', '(']) {
        return String::new();
    }
    for (open, close) in [("[code]", "[/code]"), ("<pre>", "</pre>"), ("<code>", "</code>")] {
        line = line.trim_start_matches(open).trim_end_matches(close);
    }
    // A pair of backticks inside a line is the shell's; one around it, or a lone one, is markup.
    if is_fence || line.starts_with('`') || line.matches('`').count() % 2 == 1 {
        line = line.trim_matches('`');
    }
    line.trim().to_owned()
}

/// `text` after `prefix`, whatever the case of its letters.
pub fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// Whether `text` holds `word`, which is in lower case, whatever the case of its own letters.
pub fn mentions(text: &str, word: &str) -> bool {
    text.to_ascii_lowercase().contains(word)
}
