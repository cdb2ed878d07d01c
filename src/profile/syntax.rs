//! From text to TOML, with plain explanations of common mistakes.

use std::sync::Arc;

use toml::de::DeTable;

use crate::limits;
use crate::text::{Fault, Faults, Place, Source, quoted, shortened};

/// As much of the document as could be read, and one fault for each line that could not.
pub fn parse(source: &Arc<Source>) -> (DeTable<'_>, Faults) {
    let (text, limit) = (&source.text, limits::PROFILE_TOKENS);
    if text.len() > limit && toml_parser::Source::new(text).lex().nth(limit).is_some() {
        let path = source.path.display();
        let fault = format!("{path} has more TOML tokens than the limit of {limit}");
        return (DeTable::new(), Fault::new(fault).into());
    }
    let (table, mut errors) = DeTable::parse_recoverable(text);
    errors.sort_by_key(|error| error.span().map(|span| span.start));
    let (mut faults, mut next_line) = (Vec::new(), 0);
    for error in errors {
        let place = Place::new(source, error.span().unwrap_or(0..0));
        if place.span.start < next_line {
            continue;
        }
        let (line, within) = place.excerpt();
        next_line = place.span.start - within.start + line.len() + 1;
        // In a legacy code page, a letter's bytes can look like a backslash or a curly quote.
        let is_garbled = source.is_guessed_at(place.span.start) && !uncommented(line).is_ascii();
        let fault = if is_garbled { not_utf8() } else { explain(line, error.message()) };
        faults.push(fault.at(&place));
    }
    (table.into_inner(), Faults(faults))
}

pub fn not_utf8() -> Fault {
    Fault::new("this text is not UTF-8, so some characters may be wrong")
        .help("save the file as UTF-8")
}

fn uncommented(line: &str) -> &str {
    line.split(" #").next().unwrap_or(line)
}

fn explain(line: &str, message: &str) -> Fault {
    let line = uncommented(line);
    let (key, value) =
        line.split_once('=').map_or((line.trim(), None), |(k, v)| (k.trim(), Some(v.trim())));
    let is_odd_space =
        |c: char| !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    let is_bare = |text: &str| !text.starts_with(['"', '\'', '[', '{']);
    let (short_key, short_value) = (shortened(key), shortened(value.unwrap_or_default()));
    let (message, help) = match value {
        _ if message.contains("duplicate") => ("this is given twice", "keep one of the two".into()),
        _ if message.contains("recurs") => {
            ("this is nested too deeply", "no value needs that".into())
        }
        _ if line.contains(['“', '”', '„', '‘', '’', '«', '»']) => {
            ("curly quotes are not TOML's quotes", "retype them as straight quotes: \"".into())
        }
        _ if line.contains(is_odd_space) => {
            ("this line has a non-breaking or invisible space", "retype its spaces".into())
        }
        None if is_bare(key) => {
            ("this line has no `=`", "a setting is written  name = value".into())
        }
        Some(_) if is_bare(key) && key.contains([' ', ',', '(']) => (
            "a name with spaces or commas needs quotes",
            format!("write  {} = {short_value}", quoted(&short_key)),
        ),
        Some(_) if is_bare(key) && key.contains([':', '+']) => {
            ("a time needs quotes", format!("write  {} = {short_value}", quoted(&short_key)))
        }
        Some("") => ("this setting has no value", "give one, or remove the line".into()),
        Some(value)
            if ["true", "false"].contains(&value.to_lowercase().as_str())
                && value.contains(char::is_uppercase) =>
        {
            (
                "true and false are written in lower case",
                format!("write  {short_key} = {}", value.to_lowercase()),
            )
        }
        Some(value) if is_bare(value) && toml::de::DeValue::parse(value).is_err() => {
            ("this value needs quotes", format!("write  {short_key} = {}", quoted(&short_value)))
        }
        _ => return Fault::new(format!("this is not TOML: {message}")),
    };
    Fault::new(message).help(help)
}
