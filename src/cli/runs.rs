//! Shows how the reconciler's run went on each camera.

use super::output::{ACCENT, BOLD, DIM, GOOD, NOTABLE, Output, PLAIN, note_line, styled};
use super::table::Table;
use crate::job::CameraReport;
use crate::ops::{Applied, Unmatched};
use crate::reconcile::{Item, Outcome, Report, Status};
use crate::text::count;

pub fn output(applied: &Applied) -> Output {
    Output::of(texts(applied), applied)
}

pub fn texts(applied: &Applied) -> String {
    let has_only_errors = |report: &Report| {
        report.changes().next().is_none() && !report.has_written() && !report.errors().is_empty()
    };
    let runs = applied.runs.iter().filter(|run| !has_only_errors(&run.report));
    let unmatched = applied.unmatched.map(|why| match why {
        Unmatched::NoCamera => "no camera is attached\n".to_owned(),
        Unmatched::NoProfile => "no profile is installed\n".to_owned(),
        Unmatched::OtherProfiles => "no installed profile matches\n".to_owned(),
    });
    runs.map(text).chain(unmatched).collect()
}

fn text(run: &CameraReport) -> String {
    let report = &run.report;
    let mut table = Table::default();
    let preset = run.preset.as_ref().map(|name| styled(ACCENT, format!(", preset {name}")));
    table.heading(format!(
        "{}{}: {}",
        styled(BOLD, &run.device),
        preset.unwrap_or_default(),
        verdict(report)
    ));
    for item in report.changes() {
        let place = item.setting.place().map(ToString::to_string);
        table.row([
            (PLAIN, item.control.name()),
            (
                DIM,
                if item.control.is_action() {
                    String::new()
                } else {
                    item.show(item.known_before())
                },
            ),
            (DIM, "->".into()),
            new_value(item),
            (DIM, place.unwrap_or_default()),
        ]);
    }
    for note in run.notes() {
        table.heading(note_line(&note));
    }
    table.render()
}

fn new_value(item: &Item) -> (anstyle::Style, String) {
    match (&item.outcome, item.known_after()) {
        (Outcome::Written, _) => (GOOD, item.show_wanted()),
        (Outcome::Pending, None) => (NOTABLE, item.show_wanted()),
        (_, Some(after)) => (NOTABLE, item.control.show(after)),
        (_, None) => (NOTABLE, format!("{} (sent, unconfirmed)", item.show_wanted())),
    }
}

fn verdict(report: &Report) -> String {
    let changes = report.changes().count();
    let written = report.items.iter().filter(|item| item.is_touched).count();
    let controls = |number| count(number, "control");
    match (&report.unrestored, report.status()) {
        (Some(left), _) if left.is_empty() => {
            "failed, and was rolled back to its earlier values".into()
        }
        (Some(_), _) => "failed, and could not be rolled back".into(),
        _ if report.is_dry_run && changes > 0 => format!("{} would change", controls(changes)),
        (_, Status::AsWanted) if changes > 0 => format!("changed {}", controls(changes)),
        (_, Status::AsWanted) if written > 0 => format!("wrote {} again", controls(written)),
        (_, Status::AsWanted) => "nothing to change".into(),
        _ if changes == 0 && report.errors().is_empty() => "not as wanted yet".into(),
        _ if written == 0 => "not as wanted; nothing was written".into(),
        _ => format!("not as wanted; changed {}", controls(changes)),
    }
}
