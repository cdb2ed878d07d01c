//! `crowsnest.conf`: a `[cam NAME]` section for each camera, with `device:` and `v4l2ctl:`.

use std::rc::Rc;

use super::commands::{Call, Invocation, Tool, Walker, Word};
use super::ini::{self, Item};
use super::paste::Line;
use super::{Notes, Target, script};
use crate::limits;

pub fn recognizes(lines: &[Line]) -> bool {
    let is_typical = |item| match item {
        Item::Section(name) => name == "crowsnest" || name.starts_with("cam "),
        // A script may keep the program's path in a variable of this name.
        Item::Pair(key, value) => key == "v4l2ctl" && value.contains('=') && !value.contains(" -"),
        Item::Other => false,
    };
    !script::has_shebang(lines) && lines.iter().filter_map(ini::item).any(is_typical)
}

pub fn read(lines: &[Line], notes: &mut Notes) -> Vec<Call> {
    let mut walker = Walker::new(notes);
    let is_heading = |line: &Line| matches!(ini::item(line), Some(Item::Section(_)));
    for section in lines.chunk_by(|_, next| !is_heading(next)) {
        let (target, arguments) = read_section(section, walker.notes);
        let Some(first) = arguments.first() else { continue };
        // A path in the device tree is how libcamera names a camera.
        if target.called.starts_with("/base/") {
            let why = "its camera and controls are libcamera's, not V4L2's";
            arguments.iter().for_each(|it| walker.notes.leave_out(it.line, "this section", why));
        } else if walker.notes.allows(walker.calls.len() + 1, limits::IMPORT_RULES, "sections") {
            walker.context.device = Some(Rc::new(target));
            walker.invoke(first.line, Invocation::parse(Tool::V4l2Ctl, &arguments));
        }
    }
    walker.calls
}

/// The camera of a section, and the arguments that crowsnest gives to `v4l2-ctl` for it.
fn read_section(lines: &[Line], notes: &mut Notes) -> (Target, Vec<Word>) {
    let (mut target, mut arguments, mut in_list) = (Target::default(), Vec::new(), false);
    for (line, item) in lines.iter().filter_map(|line| Some((line, ini::item(line)?))) {
        let text = ini::uncommented(line);
        let follows_list = std::mem::take(&mut in_list);
        let mut add = |list: &str| {
            let argument = |text| Word { line: line.number, text };
            if list.starts_with('-') {
                // People also write the options of v4l2-ctl here.
                arguments.extend(list.split_whitespace().map(|word| argument(word.into())));
            } else if !list.is_empty() {
                arguments.push(argument(format!("--set-ctrl={list}")));
            }
            in_list = true;
        };
        match item {
            Item::Section(name) => target.called = format!("[{name}]"),
            Item::Pair(key, device) if key == "device" => target = Target::at(device),
            Item::Pair(key, list) if key == "v4l2ctl" => add(list),
            Item::Pair(..) if follows_list && !text.contains(':') && !text.contains(" = ") => {
                add(text);
            }
            _ => notes.skip(line.number),
        }
    }
    (target, arguments)
}
