//! motion's configuration: `video_params` lists the controls of the file's `video_device`.

use super::commands::{Call, Invocation, Tool, Walker, Word, items};
use super::ini::unquoted;
use super::paste::{Line, after};
use super::{Notes, script};
use crate::control::names;

/// Today's name of each key, and its name before version 4.4.
const PARAMS: [&str; 2] = ["video_params", "vid_control_params"];
const DEVICE: [&str; 2] = ["video_device", "videodevice"];
/// In the list of controls, but motion's own.
const OWN_PARAMS: [&str; 4] = ["palette", "input", "norm", "frequency"];

pub fn recognizes(lines: &[Line]) -> bool {
    // A script may have a variable `video_device`.
    let is_device = |line: &Line| value(line, DEVICE).is_some() && !line.text.contains('=');
    !script::has_shebang(lines)
        && lines.iter().any(|it| value(it, PARAMS).is_some() || is_device(it))
}

fn value<'a>(line: &'a Line, keys: [&str; 2]) -> Option<&'a str> {
    let rest = keys.iter().find_map(|key| after(&line.text, key)?.strip_prefix([' ', '=']))?;
    rest.trim_start_matches([' ', '=']).split(" #").next()
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Call> {
    let last = |keys| lines.iter().rev().find_map(|line| Some((line.number, value(line, keys)?)));
    let Some((line, list)) = last(PARAMS) else { return Vec::new() };
    let device = last(DEVICE).map(|(_, device)| format!("--device={}", unquoted(device.trim())));
    let mut arguments = Vec::from_iter(device);
    // Quotes may be around the whole list, or around a name.
    for item in items(Some(unquoted(list)).filter(|it| !it.contains('"')).unwrap_or(list)) {
        let (name, value) = item.split_once('=').unwrap_or((item, ""));
        let name = names::normalize(name);
        let id = name.strip_prefix("id").and_then(|digits| digits.parse::<u32>().ok());
        if OWN_PARAMS.contains(&name.as_str()) {
            notes.leave_out(
                line,
                &name,
                "it is no control, and motion sets it each time it starts",
            );
        } else {
            let name = id.map_or(name, |id| format!("{id:#010x}"));
            arguments.push(format!("--controls={name}={value}"));
        }
    }
    let arguments: Vec<_> = arguments.into_iter().map(|text| Word { line, text }).collect();
    let mut walker = Walker::new(notes);
    walker.invoke(line, Invocation::parse(Tool::Motion, &arguments));
    walker.calls
}
