//! What the fuzz targets in `fuzz/` call. Each function panics if an invariant does not hold.

use std::path::Path;
use std::sync::Arc;

use annotate_snippets::Level;

use crate::control::{Control, Flags, Id, Kind, Literal, MenuItem, Range, vendor};
use crate::device::descriptors::{extension_units, topology};
use crate::import::{self, FORMATS};
use crate::profile::{Profile, pattern};
use crate::reconcile::{OnError, Options, reconcile};
use crate::snapshot;
use crate::text::{Fault, Place, Source};

/// A cameractrls file is named after its camera, so this name brings a `[match]` with it.
const FILE_NAME: &str = "usb-046d_Webcam_0F1E2D3C-video-index0.ini";

/// The first line is a value, and the others are a menu's labels. Whatever a control accepts must
/// be written in a way that reads back as the same value.
pub fn value(text: &str, kind: u8, range: (i64, i64, u64), dims: &[u8], is_dynamic: bool) {
    let mut lines = text.split('\n');
    let literal = Literal::from_argument(lines.next().unwrap_or_default());
    let kinds = Kind::STORED.into_iter().chain([Kind::FrameSize(vec![]), Kind::FrameRate(vec![])]);
    let kind = kinds.cycle().nth(kind.into()).expect("a cycle has no end");
    let range = Range::new(range.0, range.1, range.2);
    let item = |(label, index): (&str, u32)| MenuItem { index, label: label.into() };
    let control = Control {
        menu: lines.zip(0..).filter(|_| kind.is_menu()).map(item).collect(),
        dims: dims.iter().take(3).map(|&dim| u32::from(dim % 4 + 1)).collect(),
        flags: if is_dynamic { Flags::DYNAMIC_ARRAY } else { Flags::empty() },
        element_size: 2,
        ..Control::new(Id(0x0098_f900), "Control", kind, range)
    };
    match control.interpret(&literal) {
        Ok((value, _)) => {
            let text = format!("[controls]\ncontrol = {}", control.spell(&value));
            let read_back = control.interpret(&parsed(&text).settings[0].literal);
            assert_eq!(read_back, Ok((value, None)), "{text}");
        }
        Err(error) => show(&[error.into_fault()]),
    }
}

/// The first line is a pattern, and the rest is a device's name.
pub fn match_pattern(text: &str) {
    let (wanted, name) = text.split_once('\n').unwrap_or((text, ""));
    assert!(!pattern::matches(wanted, name) || pattern::matches_name(wanted, name));
    assert!(pattern::matches(&pattern::literal(name), name));
}

/// The first byte is an interface's number, and the rest are a device's descriptors.
pub fn descriptors(bytes: &[u8]) {
    let Some((&interface, descriptors)) = bytes.split_first() else { return };
    for (guid, _) in extension_units(descriptors, interface) {
        assert_eq!(guid.len(), "00000000-0000-0000-0000-000000000000".len());
    }
    assert!(topology(descriptors, interface).iter().all(|line| line.is_ascii()));
}

/// A profile or a snapshot. A snapshot is also reviewed against itself, and written again.
pub fn profile(bytes: &[u8]) {
    let Some(source) = decoded(bytes) else { return };
    let profile = match Profile::parse(&source) {
        Ok(profile) => profile,
        Err(faults) => return show(&faults.0),
    };
    match snapshot::parse(&profile) {
        Ok(mut snapshot) => {
            let dry_run = Options::dry_run(OnError::RollBack);
            show(&reconcile(&mut snapshot, &profile.settings, dry_run).errors());
            snapshot::render(&snapshot, profile.matcher.as_ref(), "");
        }
        Err(faults) => show(&faults.0),
    }
}

/// A file of vendor definitions. Each value of a valid one must make payloads of the camera's
/// length, and a value that is written in place must read back.
pub fn vendor_definitions(bytes: &[u8]) {
    let Some(source) = decoded(bytes) else { return };
    let parsed = vendor::parse(&source);
    show(&parsed.faults);
    assert!(parsed.invalid.is_empty() || !parsed.faults.is_empty());
    for definition in &parsed.definitions {
        let held = |address: vendor::Address| {
            let (vendor::Length::Exactly(length) | vendor::Length::AtLeast(length)) =
                address.length;
            vec![0xa5; length]
        };
        let (control, before) = (definition.control(), held(definition.address));
        assert_eq!(control.excess(), None);
        for number in [control.range.min, control.range.max] {
            let payloads = definition.payloads(number, before.clone()).expect("a value in range");
            assert!(!payloads.is_empty() && payloads.iter().all(|p| p.len() == before.len()));
            if let Some(field) = definition.in_place().filter(|_| control.kind != Kind::Button) {
                assert_eq!(field.get(&payloads[0]), number);
            }
        }
        if let Some((address, field)) = definition.readback() {
            assert!(field.range().contains(field.get(&held(address))));
        }
    }
}

/// A file in the format of this name. Each profile that comes of it must pass `check`, and each
/// snapshot made from a listing must pass against itself.
pub fn import(format: &str, bytes: &[u8]) {
    let Some(source) = decoded(bytes) else { return };
    let format = FORMATS.iter().find(|known| known.name == format).expect("a known format");
    // Finding the format and rendering the notes cost more than all the rest, so few inputs do.
    let is_thorough = bytes.len().is_multiple_of(8);
    let import = if is_thorough { import::import(&source) } else { format.import(&source) };
    if is_thorough {
        show(import.as_ref().map_or_else(|faults| &faults.0, |import| &import.notes));
    }
    if is_thorough {
        let lines: Vec<_> = import::control_writes(&source).iter().map(Place::line).collect();
        assert!(lines.is_sorted_by(|a, b| a < b));
    }
    let Ok(import) = import else { return };
    show(&import.overlaps());
    for text in import.texts() {
        let profile = parsed(&text);
        if import.format.name == "report" {
            // Its values are the report's own, and may be anything.
            snapshot::parse(&profile).unwrap_or_else(|faults| panic!("{faults}\n{text}"));
            continue;
        }
        let ids = profile.all_settings().filter_map(|setting| setting.key.usual_id());
        assert_eq!(ids.filter(|id| id.is_action()).count(), 0, "{text}");
        if profile.is_snapshot {
            let mut snapshot = snapshot::parse(&profile).unwrap_or_else(|f| panic!("{f}\n{text}"));
            let dry_run = Options::dry_run(OnError::RollBack);
            let errors = reconcile(&mut snapshot, &profile.settings, dry_run).errors();
            assert!(errors.is_empty(), "{}\n{text}", errors[0]);
        }
    }
}

fn decoded(bytes: &[u8]) -> Option<Arc<Source>> {
    Source::decode(Path::new(FILE_NAME), bytes).ok()
}

fn parsed(text: &str) -> Profile {
    let source = decoded(text.as_bytes()).expect("what we write is text");
    Profile::parse(&source).unwrap_or_else(|faults| panic!("{faults}\n{text}"))
}

/// Renders the first and the last, since rendering is slow, and checks that they hold no
/// control character.
fn show(faults: &[Fault]) {
    for fault in faults.first().into_iter().chain(faults.get(1..).and_then(<[_]>::last)) {
        let plain = anstream::adapter::strip_str(&fault.render(Level::ERROR)).to_string();
        assert!(!plain.contains(|c: char| c.is_control() && c != '\n' && c != '\t'), "{plain:?}");
        assert!(!fault.to_string().contains(char::is_control));
    }
}
