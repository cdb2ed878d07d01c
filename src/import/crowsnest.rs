//! `crowsnest.conf`: a `[cam NAME]` section for each camera, with `device:` and `v4l2ctl:`.

use super::draft::Drafts;
use super::ini::{self, Item};
use super::paste::Line;
use super::{Format, Imported, Notes, Target, v4l2_ctl};

pub const FORMAT: Format =
    Format { name: "crowsnest", description: "a crowsnest configuration", recognizes, read };

fn recognizes(lines: &[Line]) -> bool {
    lines.iter().filter_map(ini::item).any(|item| match item {
        Item::Section(name) => name == "crowsnest",
        // A script may well keep the program's path in a variable of this name.
        Item::Pair(key, value) => key == "v4l2ctl" && value.contains('=') && !value.contains(" -"),
        Item::Other => false,
    })
}

fn read(lines: &[Line], notes: &mut Notes) -> Vec<Imported> {
    let mut drafts = Drafts::default();
    let is_heading = |line: &Line| matches!(ini::item(line), Some(Item::Section(_)));
    for section in lines.chunk_by(|_, next| !is_heading(next)) {
        let (target, lists) = read_section(section, notes);
        if !lists.is_empty()
            && let Some(draft) = drafts.of(&target, notes)
        {
            for (line, list) in lists {
                v4l2_ctl::set_controls(draft, line, list, notes);
            }
        }
    }
    drafts.finish(notes)
}

/// The camera of a section, and its lists of controls by line.
fn read_section<'a>(lines: &'a [Line], notes: &mut Notes) -> (Target, Vec<(usize, &'a str)>) {
    let (mut target, mut lists, mut in_list) = (Target::default(), Vec::new(), false);
    for (line, item) in lines.iter().filter_map(|line| Some((line, ini::item(line)?))) {
        let text = ini::uncommented(line);
        let follows_list = std::mem::take(&mut in_list);
        match item {
            Item::Section(name) => target.called = format!("[{name}]"),
            Item::Pair(key, device) if key == "device" => target = Target::at(device),
            Item::Pair(key, list) if key == "v4l2ctl" => {
                lists.push((line.number, list));
                in_list = true;
            }
            // The format is the streamer's to ask for, whenever it starts.
            Item::Pair(key, _) if key == "resolution" || key == "max_fps" => {
                notes.leave_out(line.number, &key, "crowsnest's streamer sets it");
            }
            Item::Pair(..) if follows_list && !text.contains(':') && !text.contains(" = ") => {
                lists.push((line.number, text));
                in_list = true;
            }
            _ => notes.pass_over(line.number),
        }
    }
    (target, lists)
}
