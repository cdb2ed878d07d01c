//! `show`: every control of one device, beside what is wanted of it.

use anstyle::Style;
use serde_json::json;

use super::args::{DeviceArg, Global};
use super::output::{ACCENT, BOLD, DIM, GOOD, NOTABLE, PLAIN, note_line, styled};
use super::snapshot::with_snapshot;
use super::table::{Table, fits_the_terminal};
use super::{CommandResult, json};
use crate::control::{Control, Flags, Id, Kind, State, Value};
use crate::device::{Device, Reading, Snapshot};
use crate::job::{CameraProfiles, CameraReport, Job};
use crate::reconcile::{Item, OnError, Options};

const BAR_CELLS: i128 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// One line a control.
    Wide,
    /// The value, and the rest below it.
    Narrow,
}

type Cells = [(Style, String); 7];

pub fn run(args: &DeviceArg, global: &Global) -> CommandResult {
    let (identity, files) = (args.one()?, global.profile_files(&[])?);
    with_snapshot(&identity, |snapshot, device, output| {
        let job = Job { options: Options::dry_run(OnError::KeepGoing), ..Job::default() };
        let run = job.run(&identity, device, &CameraProfiles::matching(&files, &identity));
        let mut readings = snapshot.readings.clone();
        // To read the timings makes the receiver measure the signal, so a profile must ask for it.
        let mut wanted = run.report.items.iter().map(|item| item.control.id);
        let timings = wanted.find(|id| *id == Id::TIMINGS);
        let video = timings.into_iter().chain([Id::PIXEL_FORMAT, Id::FRAME_SIZE, Id::FRAME_RATE]);
        readings.extend(video.filter_map(|id| reading(device, id)));
        readings.sort_by_key(|reading| (reading.control.id.is_video(), reading.control.id));

        let wide = table(snapshot, &readings, &run, Layout::Wide).render();
        output.text(match fits_the_terminal(&wide) {
            true => wide,
            false => table(snapshot, &readings, &run, Layout::Narrow).render(),
        });
        let forbidden = snapshot.forbidden_note();
        forbidden.iter().for_each(|note| output.text(format!("\n{}\n", note_line(note))));
        let control = |reading: &Reading| {
            json::with(json::reading(reading), json::wanted(&reading.control, item(&run, reading)))
        };
        let described = json::with(
            json::device(&identity),
            json::profiles(&run.selection, run.preset.as_deref()),
        );
        output.devices.push(json::with(
            described,
            json!({
                "controls": readings.iter().map(control).collect::<Vec<_>>(),
                "notes": forbidden.as_slice(),
            }),
        ));
        output.warnings(&[files.faults().0, run.report.errors()].concat());
        Ok(())
    })
}

fn reading(device: &mut impl Device, id: Id) -> Option<Reading> {
    let control = device.describe(id, &State::new()).ok()??;
    Some(Reading { value: device.read(&[&control]).ok()?.pop(), control })
}

fn item<'a>(run: &'a CameraReport, reading: &Reading) -> Option<&'a Item> {
    run.report.items.iter().find(|item| item.control.id == reading.control.id)
}

fn table(snapshot: &Snapshot, readings: &[Reading], run: &CameraReport, layout: Layout) -> Table {
    let mut table = Table::default();
    let preset = run.preset.as_ref().map(|name| styled(ACCENT, format!(", preset {name}")));
    table.heading(styled(BOLD, &snapshot.identity) + &preset.unwrap_or_default());
    let if_wanted = |word| if run.report.items.is_empty() { "" } else { word };
    let mut titles = Some([
        "",
        "current",
        "",
        "default",
        if_wanted("wanted"),
        if_wanted("from"),
        "range and flags",
    ]);
    for class in readings.chunk_by(|a, b| a.control.id.class() == b.control.id.class()) {
        table.heading(format!(
            "\n{}",
            styled(BOLD, format_args!("{} controls", class[0].control.id.class_name()))
        ));
        if let Some(titles) = titles.take().filter(|_| layout == Layout::Wide) {
            table.row(titles.map(|title| (DIM, title.to_owned())));
        }
        for reading in class {
            let cells = cells(reading, snapshot.is_inactive(&reading.control), item(run, reading));
            match layout {
                Layout::Wide => table.row(cells),
                Layout::Narrow => stack(&mut table, cells),
            }
        }
    }
    table
}

fn stack(
    table: &mut Table,
    [name, current, bar, (_, default), wanted, (_, from), (_, range)]: Cells,
) {
    table.row([name, bar, current]);
    let default = if default.is_empty() { default } else { format!("default {default}; ") };
    table.heading(format!("      {}", styled(DIM, default + &range)));
    if let (style, wanted) = wanted
        && !wanted.is_empty()
    {
        let (wanted, from) = (format_args!("wanted {wanted}"), format_args!("from {from}"));
        table.heading(format!("      {} {}", styled(style, wanted), styled(DIM, from)));
    }
}

fn cells(Reading { control, value }: &Reading, is_inactive: bool, item: Option<&Item>) -> Cells {
    let is_off_default = control.default.is_some() && *value != control.default;
    let current = match value {
        Some(value) if is_inactive => (DIM, control.show(value)),
        Some(value) => (if is_off_default { BOLD } else { PLAIN }, control.show(value)),
        None if control.kind == Kind::Button => (DIM, "(button)".into()),
        None => (DIM, "unknown".into()),
    };
    let mut flags = control.flags - Flags::SLIDER - Flags::HAS_PAYLOAD;
    flags.set(Flags::INACTIVE, is_inactive);
    let flags =
        if flags.is_empty() { String::new() } else { format!("  [{}]", flags.words().join(", ")) };
    [
        (if is_inactive { DIM } else { PLAIN }, control.name()),
        current,
        (
            if is_inactive { DIM } else { ACCENT },
            value.as_ref().and_then(|value| bar(control, value)).unwrap_or_default(),
        ),
        (DIM, control.default.as_ref().map(|default| control.show(default)).unwrap_or_default()),
        (
            if item.is_some_and(Item::differs) { NOTABLE } else { GOOD },
            item.map(Item::show_wanted).unwrap_or_default(),
        ),
        (DIM, item.and_then(|item| item.setting.place()).map(short_place).unwrap_or_default()),
        (DIM, control.expectation() + &flags),
    ]
}

/// Names are unique among the installed files, and `list` has their folders.
fn short_place(place: &crate::text::Place) -> String {
    format!("{}:{}", place.source.path.file_name().unwrap_or_default().display(), place.line())
}

/// Where a number stands in its range.
fn bar(control: &Control, value: &Value) -> Option<String> {
    let number = value
        .as_int()
        .filter(|&number| control.kind.is_number() && control.range.contains(number))?;
    let (min, max) = (i128::from(control.range.min), i128::from(control.range.max));
    let filled =
        ((i128::from(number) - min) * BAR_CELLS + (max - min) / 2).checked_div(max - min)?;
    Some((0..BAR_CELLS).map(|cell| if cell < filled { '█' } else { '░' }).collect())
}
