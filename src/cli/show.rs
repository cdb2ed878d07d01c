//! `show`: every control of one device, beside what is wanted of it.

use anstyle::Style;

use super::CommandResult;
use super::args::DeviceArg;
use super::output::{ACCENT, BOLD, DIM, GOOD, NOTABLE, Output, PLAIN, note_line, styled};
use super::table::{Table, fits, terminal_width, wrapped};
use crate::control::{Control, Flags, Kind, Value};
use crate::device::Reading;
use crate::ops::{self, Inspection, Shown};
use crate::reconcile::Item;
use crate::store::Store;

const BAR_CELLS: i128 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// One line a control.
    Wide,
    /// The value, and the rest below it.
    Narrow,
}

type Cells = [(Style, String); 7];

pub fn run(args: &DeviceArg, store: &Store) -> CommandResult {
    let shown = ops::show(store, &args.one(store)?)?;
    let mut text = table(&shown, Layout::Wide).render();
    let width = terminal_width();
    if width.is_some_and(|width| !fits(&text, width)) {
        text = table(&shown, Layout::Narrow).render();
    }
    let forbidden = shown.inspection.snapshot.forbidden_note();
    text.extend(forbidden.map(|note| format!("\n{}\n", note_line(&note))));
    Ok(Output::of(width.map(|width| wrapped(&text, width)).unwrap_or(text), &shown))
}

fn table(shown: &Shown, layout: Layout) -> Table {
    let Shown { inspection: Inspection { snapshot, run }, readings, .. } = shown;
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
            let cells = cells(reading, snapshot.is_inactive(&reading.control), shown.item(reading));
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
