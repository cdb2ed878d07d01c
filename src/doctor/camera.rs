//! One device: whether it can be opened, what it holds, and who else has it.

use std::os::unix::fs::MetadataExt;

use super::{Remark, profiles};
use crate::device::{Hurry, Identity, Snapshot, users};
use crate::job::CameraReport;
use crate::ops::{self, Inspection};
use crate::profile::Setting;
use crate::reconcile::{Item, Report, Status};
use crate::store::{CameraProfiles, PresetState, ProfileFiles};
use crate::system::processes::Process;
use crate::system::recent::Entry;
use crate::text::{Fault, Faults, count, listed};
use crate::v4l2::Users;

#[derive(Debug)]
pub struct Camera {
    /// A dry run of its profiles.
    pub run: CameraReport,
    pub snapshot: Option<Snapshot>,
    pub has_profile: bool,
    presets: PresetState,
    settings: Vec<Setting>,
    /// Why it could not be opened, and whether that is for lack of permission.
    refusal: Option<(Fault, bool)>,
    users: Users,
    holders: Vec<String>,
}

impl Camera {
    pub fn inspect(identity: &Identity, files: &ProfileFiles, processes: &[Process]) -> Self {
        let wanted = CameraProfiles::matching(files, identity);
        let presets = wanted.preset_state(identity);
        let mut camera = Self {
            run: CameraReport::of(identity, Report::default()),
            snapshot: None,
            settings: wanted.selection.settings(presets.in_force.preset.as_deref()),
            has_profile: !wanted.is_empty(),
            presets,
            refusal: None,
            users: users::of_node(identity, None, &Hurry::default()),
            holders: holders(identity, processes),
        };
        match ops::inspect(identity, &wanted, camera.users) {
            Ok((Inspection { snapshot, run }, _)) => {
                (camera.snapshot, camera.run) = (Some(snapshot), run)
            }
            Err(error) => {
                let is_forbidden =
                    matches!(&error, ops::Error::Camera(run) if !run.report.faults.is_empty());
                camera.refusal = error.faults().pop().map(|fault| (fault, is_forbidden));
            }
        }
        camera
    }

    /// The last line of the log that is about this device.
    pub fn last_run<'a>(&self, log: &'a [Entry]) -> Option<&'a Entry> {
        let device = &self.run.device;
        let subjects = [format!("{device}: "), format!("{}: ", device.node.display())];
        log.iter().rfind(|entry| subjects.iter().any(|subject| entry.line.starts_with(subject)))
    }

    pub fn judge(&self, log: &[Entry]) -> Vec<Remark> {
        let mut remarks = match &self.refusal {
            Some((fault, true)) => vec![Remark::finding("permission", fault.clone())],
            Some((fault, false)) => {
                vec![Remark::finding("camera", fault.clone().help("plug it in again"))]
            }
            None => self.judge_values(),
        };
        remarks.extend(self.judge_holders());
        let forbidden = self.snapshot.as_ref().and_then(Snapshot::forbidden_note);
        remarks.extend(forbidden.map(|note| Remark::note("forbidden", Fault::new(note))));
        let notes = self.run.notes().into_iter().map(Fault::new).chain(self.run.report.warnings());
        remarks.extend(notes.map(|note| Remark::note("value", note)));
        for remark in &mut remarks {
            remark.fault.message = format!("{}: {}", self.run.device, remark.fault.message);
        }
        remarks.extend(profiles::overridden(&self.settings));
        remarks.extend(self.last_run(log).filter(|entry| entry.is_failure).map(|entry| {
            let fault =
                Fault::new(format!("the last run failed, {}: {}", entry.when(), entry.line));
            let help = "`v4l2-profile apply --force` tries again and explains each failure";
            Remark::finding("log", fault.help(help))
        }));
        remarks
    }

    fn judge_values(&self) -> Vec<Remark> {
        let report = &self.run.report;
        if self.run.selection.profiles.is_empty() {
            let help = "set the camera as you like it, and run `v4l2-profile save`";
            return vec![Remark::note("camera", Fault::new("no profile is for it").help(help))];
        }
        let errors = Faults::shown(&report.errors()).into_iter();
        let remark = |mut fault: Fault| {
            if fault.place.is_none() {
                fault.help.get_or_insert_with(|| "plug it in again".into());
            }
            Remark::finding("value", fault)
        };
        let mut remarks: Vec<_> = errors.map(remark).collect();
        let differing: Vec<_> = report.changes().filter(|item| item.differs()).collect();
        if let Some(first) = differing.first() {
            let difference = |item: &&Item| {
                let held = item.show(item.known_before());
                format!("{} is {held}, not {}", item.control.name(), item.show_wanted())
            };
            let fault = Fault::new(format!(
                "it differs from its profile: {}",
                listed(differing.iter().map(difference))
            ));
            let help = "`v4l2-profile apply` writes the profile, and `v4l2-profile save` keeps the present values";
            remarks.push(Remark::finding("differs", first.setting.blame(fault.help(help))));
        }
        if report.status() == Status::AsWanted {
            let paths = listed(self.run.selection.profiles.iter().map(|p| p.path().display()));
            let values = count(report.items.len(), "value");
            remarks.push(Remark::fine("camera", format!("holds its {values} from {paths}")));
        }
        let PresetState { in_force, next } = &self.presets;
        if in_force.preset.is_some() || next.is_some() {
            let help = next.is_none().then(|| "`v4l2-profile preset use none` ends that".into());
            remarks.push(Remark::note(
                "preset",
                Fault { help, ..Fault::new(self.presets.to_string()) },
            ));
        }
        remarks
    }

    fn judge_holders(&self) -> Option<Remark> {
        let who = match (&self.holders[..], self.users) {
            ([], Users::None) => return None,
            ([], _) => "another user's program (root can see which)".into(),
            (several, _) => listed(several),
        };
        let fault = Fault::new(format!("in use by {who}"));
        Some(match self.users {
            Users::Recording => Remark::finding(
                "holder",
                Fault::new(format!(
                    "{}, with record priority, which forbids all writes",
                    fault.message
                ))
                .help("close that program; the service then writes the values"),
            ),
            _ => Remark::note("holder", fault),
        })
    }
}

fn holders(identity: &Identity, processes: &[Process]) -> Vec<String> {
    let numbers: Vec<_> =
        identity.nodes().iter().flat_map(|n| n.metadata()).map(|n| n.rdev()).collect();
    let holders = processes.iter().filter(|p| p.has_open(&numbers) && !p.is_service());
    holders.map(|process| format!("{} (process {})", process.name, process.id)).collect()
}
