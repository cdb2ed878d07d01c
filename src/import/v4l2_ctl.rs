//! The arguments of one `v4l2-ctl` command, wherever it stands.

use super::Notes;
use super::draft::{Assignment, Draft};
use crate::control::{Id, Literal, names};

pub const PROGRAM: &str = "v4l2-ctl";
/// Stands in an argument for what only running the script could tell. No file's text holds it.
pub const UNKNOWN: char = '\0';

/// The short options that take a value, and their long names.
const SHORT_OPTIONS: [(char, &str); 16] = [
    ('c', "set-ctrl"),
    ('d', "device"),
    ('v', "set-fmt-video"),
    ('p', "set-parm"),
    ('i', "set-input"),
    ('r', "subset"),
    ('C', "get-ctrl"),
    ('b', "set-fmt-sliced-vbi"),
    ('e', "out-device"),
    ('E', "export-device"),
    ('f', "set-freq"),
    ('o', "set-output"),
    ('s', "set-standard"),
    ('t', "set-tuner"),
    ('x', "set-fmt-video-out"),
    ('z', "media-bus-info"),
];

#[derive(Clone, Debug)]
pub struct Argument {
    pub line: usize,
    pub text: String,
}

/// An option under its long name, which is empty for a word that belongs to none.
#[derive(Debug)]
struct Opt {
    line: usize,
    name: String,
    value: String,
}

#[derive(Debug)]
pub struct Invocation(Vec<Opt>);

impl Invocation {
    /// Reads the words after the program's name, as `getopt_long` does.
    pub fn parse(arguments: &[Argument]) -> Self {
        let mut options: Vec<Opt> = Vec::new();
        for Argument { line, text } in arguments {
            // Blogs turn two hyphens into a dash.
            let long = ["--", "–", "—"].iter().find_map(|dashes| text.strip_prefix(dashes));
            let (name, value) = match (long, text.strip_prefix('-'), options.last_mut()) {
                (Some(long), ..) => {
                    let (name, value) = long.split_once('=').unwrap_or((long, ""));
                    (long_name(name), value)
                }
                (None, Some(letters), _) => short_option(letters),
                (None, None, Some(last)) if last.value.is_empty() => {
                    (last.line, last.value) = (*line, text.clone());
                    continue;
                }
                (None, None, Some(last))
                    if last.name == "set-ctrl" && last.value.ends_with(',') =>
                {
                    (last.name.clone(), text.as_str())
                }
                (None, None, _) => (String::new(), text.as_str()),
            };
            options.push(Opt { line: *line, name, value: value.into() });
        }
        Self(options)
    }

    /// The argument of `-d`, if there is one.
    pub fn device(&self) -> Option<&str> {
        self.0.iter().rfind(|option| option.name == "device").map(|option| option.value.as_str())
    }

    /// Whether the command may change the device.
    pub fn writes(&self) -> bool {
        self.0.iter().any(|option| option.name.starts_with("set-"))
    }

    pub fn carry_over(&self, draft: &mut Draft, notes: &mut Notes) {
        let has_subset = self.0.iter().any(|option| option.name == "subset");
        for Opt { line, name, value } in &self.0 {
            let line = *line;
            let mut leave_out = |why| {
                let option = if name.is_empty() { String::new() } else { format!("--{name} ") };
                notes.leave_out(line, (option + &shown(value)).trim(), why);
            };
            match name.as_str() {
                "set-ctrl" if has_subset => leave_out("--subset writes a part of an array"),
                "set-ctrl" if !value.is_empty() => set_controls(draft, line, value, notes),
                "device" | "subset" | "silent" | "verbose" | "-" => {}
                _ if value.contains(UNKNOWN) => leave_out(NEEDS_RUNNING),
                "set-fmt-video" => set_format(draft, line, value, notes),
                "set-parm" => draft.set_video(line, Id::FRAME_RATE, value, notes),
                "set-input" => draft.set_video(line, Id::INPUT, value, notes),
                _ => leave_out("a profile has no such setting"),
            }
        }
    }
}

const NEEDS_RUNNING: &str = "only running the commands would tell its value";

pub fn shown(text: &str) -> String {
    text.replace(UNKNOWN, "")
}

/// Also for the abbreviations that `getopt_long` takes.
fn long_name(spelling: &str) -> String {
    let name = spelling.to_ascii_lowercase();
    let is_meant = |long: &&str| match *long {
        "device" => name.len() >= "dev".len() && long.starts_with(&name),
        _ => name.len() >= "set-ct".len() && long.starts_with(&name),
    };
    let mut options = SHORT_OPTIONS.iter().map(|(_, long)| *long);
    match name.as_str() {
        "c" | "d" => short_option(&name).0,
        _ => options.find(is_meant).map_or_else(|| name.clone(), String::from),
    }
}

/// The first of `letters` that takes a value takes the rest. The others only read, and are `-`.
fn short_option(letters: &str) -> (String, &str) {
    let option = letters.char_indices().find_map(|(at, letter)| {
        let (_, long) = SHORT_OPTIONS.iter().find(|(short, _)| *short == letter)?;
        Some(((*long).to_owned(), letters[at + 1..].trim_start_matches('=')))
    });
    option.unwrap_or(("-".into(), "-"))
}

/// The items of `a=1,b="x,y"`.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_border = move |c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    };
    list.split(is_border).map(str::trim).filter(|item| !item.is_empty())
}

/// Carries over the argument of `--set-ctrl`.
pub fn set_controls(draft: &mut Draft, line: usize, list: &str, notes: &mut Notes) {
    for item in items(list) {
        match item.split_once('=') {
            _ if item.contains(UNKNOWN) => notes.leave_out(line, &shown(item), NEEDS_RUNNING),
            _ if item.starts_with('-') => notes.leave_out(line, item, "this is no control's name"),
            Some((name, value)) => {
                draft.set(Assignment::named(line, name.trim(), literal(value.trim())), notes);
            }
            None => notes.leave_out(line, item, "it has no value"),
        }
    }
}

fn literal(value: &str) -> Literal {
    let text = value.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(value);
    // v4l2-ctl reads numbers as C does, where a leading zero means octal.
    let octal = text.strip_prefix('0').and_then(|digits| u32::from_str_radix(digits, 8).ok());
    octal.map_or_else(|| Literal::Word(text.into()), |number| Literal::Int(number.into()))
}

fn set_format(draft: &mut Draft, line: usize, list: &str, notes: &mut Notes) {
    let (mut width, mut height) = (None, None);
    for item in items(list) {
        let (key, value) = item.split_once('=').unwrap_or((item, ""));
        match names::normalize(key).as_str() {
            "width" => width = Some(value),
            "height" => height = Some(value),
            "pixelformat" => {
                draft.set_video(line, Id::PIXEL_FORMAT, value.trim_matches(['\'', '"']), notes);
            }
            _ => notes.leave_out(line, item, "a profile has no such setting"),
        }
    }
    match (width, height) {
        (Some(w), Some(h)) => draft.set_video(line, Id::FRAME_SIZE, &format!("{w}x{h}"), notes),
        (None, None) => {}
        _ => notes.leave_out(line, "size", "it needs both a width and a height"),
    }
}
