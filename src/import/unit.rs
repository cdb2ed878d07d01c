//! systemd units and desktop entries, which share a syntax. Only their `Exec…=` keys are commands.

use super::commands::{Branch, Call, Tool, Walker, without_specifiers};
use super::paste::{Line, after};
use super::{Notes, script};

/// In the order in which they take effect, so that the last write wins. A reload comes first,
/// since the state after a start is the one to keep.
const EXEC_KEYS: &str = "execreload execcondition execstartpre execstart execstartpost \
    execstop execstoppost";

struct Entry<'a> {
    line: usize,
    section: &'a str,
    /// In lower case. Empty for a line that is not `Key=value`.
    key: String,
    value: String,
}

fn entries(lines: &[Line]) -> Vec<Entry<'_>> {
    let lines: Vec<_> = lines.iter().filter(|line| !line.is_comment()).collect();
    let (mut entries, mut section) = (Vec::new(), "");
    for parts in lines.chunk_by(|line, _| line.text.ends_with('\\')) {
        if let Some(name) = parts[0].text.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
            section = name.trim();
            continue;
        }
        // The line breaks stay, escaped, so that each word keeps its line number.
        let (mut text, mut number) = (String::new(), parts[0].number);
        for part in parts {
            text += &" \\\n".repeat(part.number - number);
            text += part.text.strip_suffix('\\').unwrap_or(&part.text);
            number = part.number;
        }
        let pair = text.split_once('=').filter(|(key, _)| !key.trim().contains(' '));
        let (key, value) = pair.unwrap_or(("", &text));
        // NixOS has `serviceConfig.ExecStart = "…";`.
        let key = key.trim().trim_start_matches("serviceConfig.").to_ascii_lowercase();
        let nix = value.trim().strip_prefix('"').and_then(|value| value.strip_suffix("\";"));
        let value = nix.map_or_else(|| value.trim().into(), |it| it.replace("\\\"", "\""));
        entries.push(Entry { line: parts[0].number, section, key, value });
    }
    entries
}

pub fn is_unit(lines: &[Line]) -> bool {
    recognizes(lines, |entry| entry.key.starts_with("execst"))
}

pub fn is_desktop(lines: &[Line]) -> bool {
    recognizes(lines, |entry| entry.section.eq_ignore_ascii_case("desktop entry"))
}

/// A script or a forum post that has commands around a unit is read as a script.
fn recognizes(lines: &[Line], is_typical: fn(&Entry<'_>) -> bool) -> bool {
    let entries = entries(lines);
    entries.iter().any(is_typical)
        && !entries.iter().any(|entry| entry.key.is_empty() && Tool::is_mentioned(&entry.value))
        && (!script::has_shebang(lines) || lines[0].text.ends_with("xdg-open"))
}

pub fn read_unit(lines: &[Line], notes: &mut Notes) -> Vec<Call> {
    let (entries, mut walker) = (entries(lines), Walker::new(notes));
    for entry in entries.iter().filter(|entry| entry.key == "environment") {
        let words = shlex::split(&without_specifiers(&entry.value)).unwrap_or_default();
        let variables = words.iter().filter_map(|word| word.split_once('='));
        variables.for_each(|(name, value)| walker.define(entry.line, name, value));
    }
    for key in EXEC_KEYS.split(' ') {
        let commands: Vec<_> = entries.iter().filter(|entry| entry.key == key).collect();
        walker.context.exclusion =
            key.starts_with("execstop").then_some("it runs when the unit stops");
        // An empty value clears the commands before it.
        for entry in commands.rsplit(|entry| entry.value.is_empty()).next().unwrap_or_default() {
            let command = entry.value.trim_start_matches(['-', '@', ':', '+', '!', '|']);
            walker.read(&without_specifiers(command), entry.line);
        }
    }
    walker.calls
}

pub fn read_desktop(lines: &[Line], notes: &mut Notes) -> Vec<Call> {
    let mut walker = Walker::new(notes);
    for entry in entries(lines).iter().filter(|entry| entry.key == "exec") {
        let action = after(entry.section, "desktop action ");
        walker.context.branches = action.into_iter().map(Branch::named).collect();
        let parts: Vec<_> = entry.value.split(r"\\").map(|it| it.replace(r"\s", " ")).collect();
        walker.read(&without_specifiers(&parts.join("\\")), entry.line);
    }
    walker.calls
}

/// Whether this is an autostart entry that has been switched off.
pub fn is_disabled(lines: &[Line]) -> bool {
    entries(lines).iter().any(|entry| {
        let pair = (entry.key.as_str(), &*entry.value.to_ascii_lowercase());
        entry.section.eq_ignore_ascii_case("desktop entry")
            && matches!(pair, ("hidden", "true") | ("x-gnome-autostart-enabled", "false"))
    })
}
