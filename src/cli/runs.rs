//! Runs the reconciler for a command, and reports on each camera.

use super::output::{ACCENT, BOLD, DIM, GOOD, NOTABLE, Output, PLAIN, note_line, styled};
use super::{json, table::Table};
use crate::device::{Access, Identity, KernelDevice, Retrying};
use crate::job::{self, CameraReport};
use crate::reconcile::{Item, Options, Outcome, Report, Status};
use crate::system::interrupt;
use crate::text::{Fault, count};

/// Does `work` on each device while it is open and ours. Signals wait until the report is out.
pub fn on_each<T: Sync>(
    devices: &[(Identity, T)],
    options: Options,
    work: impl Fn(&Identity, &mut Retrying<KernelDevice>, &T) -> CameraReport + Sync,
) -> Vec<CameraReport> {
    let access = if options.dry_run { Access::Read } else { Access::Write };
    if !options.dry_run {
        interrupt::hold();
    }
    job::for_each(devices, |(identity, task)| match job::open(identity, access) {
        Ok(mut device) => work(identity, &mut device, task),
        Err(report) => CameraReport::of(identity, *report),
    })
}

pub fn output(runs: &[CameraReport]) -> Output {
    let mut output = Output::default();
    for run in runs {
        let report = &run.report;
        let has_only_errors = report.changes().next().is_none()
            && !report.has_written()
            && !report.errors().is_empty();
        if !has_only_errors {
            output.text(text(run));
        }
        let of_device = |fault: Fault| match fault.place {
            Some(_) if runs.len() == 1 => fault,
            _ => Fault { message: format!("{}: {}", run.device, fault.message), ..fault },
        };
        output.warnings(&report.warnings().into_iter().map(of_device).collect::<Vec<_>>());
        output.errors(
            &report.errors().into_iter().map(of_device).collect::<Vec<_>>(),
            report.status(),
        );
        output.devices.push(json::run(run));
    }
    output.status = job::worst(runs);
    output.json.insert(
        "changed".into(),
        runs.iter().any(|run| run.report.changes().next().is_some()).into(),
    );
    output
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
