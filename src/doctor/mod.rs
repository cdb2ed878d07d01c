//! `doctor`: why settings did not stick. It changes nothing.
//!
//! [`Machine::inspect`] gathers the facts, and each other module judges one kind of them.

mod aliases;
mod camera;
mod launchers;
mod profiles;
mod redact;
mod report;
mod rivals;
mod unmatched;

pub use report::markdown;

use self::camera::Camera;
use self::launchers::{Launchers, Needs};
use crate::control::vendor;
use crate::device::{Identity, discover, select};
use crate::job;
use crate::profile::{Folder, Profile};
use crate::store::{CameraProfiles, ProfileFiles, Store, User};
use crate::system::{self, processes, recent};
use crate::text::{Fault, Faults};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Fine,
    /// Worth knowing, and no fault.
    Note,
    /// A reason for settings not to stick.
    Finding,
}

/// One statement about the machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub verdict: Verdict,
    /// `kind` in JSON.
    pub kind: &'static str,
    pub fault: Fault,
}

impl Remark {
    fn fine(kind: &'static str, message: impl Into<String>) -> Self {
        Self { verdict: Verdict::Fine, kind, fault: Fault::new(message) }
    }

    fn note(kind: &'static str, fault: Fault) -> Self {
        Self { verdict: Verdict::Note, kind, fault }
    }

    fn finding(kind: &'static str, mut fault: Fault) -> Self {
        // Only errors about a file come with no fix of their own.
        let what = if fault.place.is_some() { "line" } else { "file" };
        fault.help.get_or_insert_with(|| format!("correct or remove the {what}"));
        Self { verdict: Verdict::Finding, kind, fault }
    }

    fn finding_if(is_finding: bool, kind: &'static str, fault: Fault) -> Self {
        if is_finding { Self::finding(kind, fault) } else { Self::note(kind, fault) }
    }
}

#[derive(Debug)]
pub struct Machine {
    host: String,
    attached: Vec<Identity>,
    /// The devices under examination.
    cameras: Vec<Camera>,
    files: ProfileFiles,
    has_given_folders: bool,
    hidden: Vec<profiles::Hidden>,
    untrusted: Vec<Fault>,
    misnamed: Vec<Fault>,
    definition_faults: Vec<Fault>,
    launchers: Launchers,
    rivals: Vec<rivals::Rival>,
    log: Vec<recent::Entry>,
}

impl Machine {
    pub fn inspect(store: &Store, named: Option<Identity>) -> Result<Self, Fault> {
        let files = store.read(&[])?;
        let (attached, processes) = (discover::attached()?, processes::all());
        let is_of_interest = |device: &&Identity| {
            (device.kind.is_camera() && select::has_controls(device))
                || !CameraProfiles::matching(&files, device).is_empty()
        };
        let devices = named.map_or_else(
            || attached.iter().filter(is_of_interest).cloned().collect(),
            |device| vec![device],
        );
        Ok(Self {
            host: system::host_name(),
            cameras: job::for_each(&devices, |device| Camera::inspect(device, &files, &processes)),
            has_given_folders: store.has_given_folders(),
            hidden: profiles::hidden(&store.folders(), &files),
            // When root itself loads them, that is a fault already.
            untrusted: if store.user() == User::Root {
                Vec::new()
            } else {
                profiles::untrusted(&files)
            },
            misnamed: Faults::shown(
                &store.folders().iter().flat_map(Folder::misnamed).collect::<Vec<_>>(),
            ),
            definition_faults: Faults::shown(&vendor::installed::faults()),
            launchers: Launchers::inspect(&processes, store.has_given_folders()),
            rivals: rivals::search(),
            log: recent::entries(),
            attached,
            files,
        })
    }

    pub fn devices(&self) -> impl Iterator<Item = &Identity> {
        self.cameras.iter().map(|camera| &camera.run.device)
    }

    fn is_for_a_camera(&self, profile: &Profile) -> bool {
        self.devices().any(|device| profile.matches(device, &self.host))
    }

    /// What is fine comes first, and the findings last, where the eye ends.
    pub fn remarks(&self) -> Vec<Remark> {
        let mut remarks = self.launchers.judge(Needs::of(&self.files));
        remarks.extend(profiles::judge(self));
        let of_definition = |fault: &Fault| Remark::finding("vendor", fault.clone());
        remarks.extend(self.definition_faults.iter().map(of_definition));
        remarks.extend(self.cameras.iter().flat_map(|camera| camera.judge(&self.log)));
        remarks.extend(aliases::judge(self));
        if self.cameras.is_empty() {
            let which = if self.attached.is_empty() { "" } else { " with controls" };
            remarks
                .push(Remark::note("camera", Fault::new(format!("no camera{which} is attached"))));
        }
        remarks.extend(self.earlier_failure());
        remarks.extend(self.rivals.iter().map(rivals::Rival::remark));
        remarks.sort_by_key(|remark| remark.verdict);
        remarks
    }

    /// The last failure in the log, unless it is a finding about a camera already.
    fn earlier_failure(&self) -> Option<Remark> {
        let last = self.log.iter().rfind(|entry| entry.is_failure)?;
        let is_current = |camera: &Camera| camera.last_run(&self.log) == Some(last);
        let message = format!("the last failure in the log, {}: {}", last.when(), last.line);
        (!self.cameras.iter().any(is_current)).then(|| Remark::note("log", Fault::new(message)))
    }
}
