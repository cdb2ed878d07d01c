//! `snapshot`, and the reading of a whole device that `show` and `save` share with it.

use serde_json::json;

use super::args;
use super::output::{Output, PLAIN, styled};
use super::{CommandResult, json, runs};
use crate::control::names;
use crate::device::{Access, Identity, KernelDevice, Retrying, Snapshot, discover};
use crate::job::{self, CameraReport};
use crate::profile::Matcher;
use crate::reconcile::Report;
use crate::text::{Fault, count, replace_file};

const COMMENT: &str = "A snapshot by v4l2-profile. `v4l2-profile restore FILE` puts [controls] back.\n\
    [captured] describes the device, for `check --against` and `diff --against`.";

pub fn run(args: &args::Snapshot) -> CommandResult {
    let identity = args.device.one()?;
    with_snapshot(&identity, |snapshot, _, output| {
        let matcher = Matcher::of(&identity, identity.distinction(&discover::attached()?));
        let text = crate::snapshot::render(snapshot, Some(&matcher), COMMENT);
        let controls: Vec<_> = snapshot.readings.iter().map(json::reading).collect();
        output.devices.push(json::with(json::device(&identity), json!({ "controls": controls })));
        match args.output.as_ref().filter(|path| path.as_os_str() != "-") {
            Some(path) => {
                replace_file(path, text.as_bytes())?;
                let recorded = snapshot.readings.iter().filter(|r| !r.control.id.is_video());
                let (controls, name) = (count(recorded.count(), "control"), name_of(&identity));
                output.line(styled(
                    PLAIN,
                    format_args!("recorded {controls} of {name} in {}", path.display()),
                ));
                output.json.insert("file".into(), json!(path.to_string_lossy()));
            }
            None => output.text(text),
        }
        Ok(())
    })
}

/// With the node, where one USB device has several cameras and their names may be the same.
pub fn name_of(camera: &Identity) -> String {
    match discover::siblings(camera).is_empty() {
        true => camera.short_name().into(),
        false => camera.to_string(),
    }
}

/// Reads all of a device and hands that to `work`, or else reports why it cannot be read.
pub fn with_snapshot(
    identity: &Identity,
    work: impl FnOnce(
        &Snapshot,
        &mut Retrying<KernelDevice>,
        &mut Output,
    ) -> Result<(), crate::text::Faults>,
) -> CommandResult {
    let opened = job::open(identity, Access::Read).and_then(|mut device| {
        match Snapshot::take(identity, &mut device) {
            Ok(snapshot) => Ok((snapshot, device)),
            Err(error) => Err(Box::new(Report::failure(error))),
        }
    });
    let (snapshot, mut device) = match opened {
        Ok(opened) => opened,
        Err(report) => return Ok(runs::output(&[CameraReport::of(identity, *report)])),
    };
    let mut output = Output::default();
    work(&snapshot, &mut device, &mut output)?;
    let failure = |(id, error): &(_, _)| {
        let name = snapshot.reading(*id).map(|reading| reading.control.name());
        let name = name.or_else(|| Some(names::name_of(*id)?.to_owned()));
        Fault::new(format!(
            "cannot read {}: {error}",
            name.unwrap_or_else(|| format!("control {id}"))
        ))
    };
    output.warnings(&snapshot.failed.iter().map(failure).collect::<Vec<_>>());
    Ok(output)
}
