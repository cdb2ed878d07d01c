//! `tune`: starts the view, and runs `save` and `apply --preset` for it.

use std::io::{IsTerminal, stdin, stdout};
use std::sync::{Arc, Mutex};

use super::args::{Apply, DeviceArg, Global, Save, Scope, Tune, WriteFlags};
use super::output::Output;
use super::{CommandResult, apply, runs, save};
use crate::device::Identity;
use crate::job::{CameraProfiles, CameraReport};
use crate::reconcile::Status;
use crate::session::picture::{Detail, Source};
use crate::session::row::Row;
use crate::session::{self, Commands, Ending, Notice};
use crate::text::{Fault, listed};
use crate::tune;

pub fn run(args: &Tune, global: &Global) -> CommandResult {
    if !stdin().is_terminal() || !stdout().is_terminal() {
        let help = "over SSH, use `ssh -t`; in a script, use `v4l2-profile set`";
        return Err(Fault::new("tune needs a terminal").help(help).into());
    }
    let camera = args.device.one()?;
    global.profile_files(&[])?;
    let snapshot = match session::read_controls(&camera) {
        Ok(snapshot) => snapshot,
        Err(report) => return Ok(runs::output(&[CameraReport::of(&camera, *report)])),
    };
    let global = Global { json: global.json, profile_dir: global.profile_dir.clone() };
    let commands = Arc::new(ForCamera { camera, global, last_save: Mutex::default() });
    let source = args.picture.clone().map_or(Source::Camera(Detail::Small), Source::Streamer);
    let Ending { unsaved, faults } = tune::run(snapshot, source, args.graphics, commands.clone())?;
    // What `save` said stays on the terminal once the view has gone.
    let mut output =
        commands.last_save.lock().map(|mut last| std::mem::take(&mut *last)).unwrap_or_default();
    output.warnings(&faults);
    output.warnings(not_saved(&unsaved).as_slice());
    Ok(output)
}

fn not_saved(rows: &[Row]) -> Option<Fault> {
    let change = |Row { control, value, .. }: &Row| {
        Some(format!("{} = {}", control.name(), control.show(value.as_ref()?)))
    };
    let fault = Fault::new(format!("not saved: {}", listed(rows.iter().filter_map(change))));
    let help =
        "the camera loses them at the next plug at the latest; `v4l2-profile save` keeps them";
    (!rows.is_empty()).then(|| fault.help(help))
}

struct ForCamera {
    camera: Identity,
    global: Global,
    last_save: Mutex<Output>,
}

impl ForCamera {
    fn device(&self) -> DeviceArg {
        DeviceArg { device: Some(self.camera.node.to_string_lossy().into_owned()) }
    }
}

impl Commands for ForCamera {
    fn profiles(&self) -> CameraProfiles {
        CameraProfiles::matching(&self.global.profile_files(&[]).unwrap_or_default(), &self.camera)
    }

    fn save(&self, preset: Option<String>) -> Result<Notice, Notice> {
        let args = Save { device: self.device(), changed: false, insist: false, preset };
        let output = finished(save::run(&args, &self.global));
        let notice = match (output.first_problem(), output.status) {
            (Some(problem), Status::AsWanted) => Notice::Problem(format!("saved, but {problem}")),
            (Some(problem), _) => return Err(Notice::Problem(format!("not saved: {problem}"))),
            (None, _) => Notice::Done(output.first_line()),
        };
        if let Ok(mut last) = self.last_save.lock() {
            *last = output;
        }
        Ok(notice)
    }

    fn choose_preset(&self, name: &str) -> Notice {
        let scope = Scope {
            device: self.device(),
            preset: Some(name.into()),
            ignore_match: false,
            files: Vec::new(),
        };
        let args = Apply { scope, write: WriteFlags::default(), force: false, insist: false };
        let output = finished(apply::run(&args, &self.global));
        output.first_problem().map_or_else(|| Notice::Done(output.first_line()), Notice::Problem)
    }
}

fn finished(result: CommandResult) -> Output {
    result.unwrap_or_else(|faults| Output::refusal(&faults, false))
}
