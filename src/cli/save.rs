//! `save`: where the profile goes, and whether anything will apply it.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::args::{Global, Save};
use super::output::{PLAIN, note_line, styled};
use super::snapshot::{name_of, with_snapshot};
use super::{CommandResult, json};
use crate::device::{Device, Distinction, Identity, Reading, Snapshot, discover};
use crate::job::CameraProfiles;
use crate::profile::{Folder, Matcher, NO_PRESET, Profile, ProfileFiles, edit, preset_name};
use crate::reconcile::{OnError, Options, Status, reconcile};
use crate::snapshot::{self, Saving};
use crate::system::{folders, host_name, is_root, service};
use crate::text::{Fault, Faults, count, quoted, replace_file};

pub fn run(args: &Save, global: &Global) -> CommandResult {
    let preset = args.preset.as_deref().map(preset_name);
    if let Some(name) = preset.as_ref().filter(|name| name.is_empty() || *name == NO_PRESET) {
        return Err(Fault::new(format!("a preset cannot be called {}", quoted(name))).into());
    }
    let (identity, folder) = (args.device.one()?, folder(global)?);
    let (path, distinction) = file(&identity, &folder)?;
    let mut output = with_snapshot(&identity, |snapshot, device, output| {
        if !device.keeps_values() {
            return Err(crate::reconcile::keeps_no_values().into());
        }
        let old = old_profile(&path, &identity)?;
        let matcher = Matcher::of(&identity, distinction);
        let saving = Saving {
            matcher: &matcher,
            old: old.as_ref(),
            preset: preset.as_deref(),
            only_changed: args.changed,
        };
        let (text, saved) = snapshot::save(snapshot, saving)?;
        let text = args.insist.then(|| edit::insisting(&text)).flatten().unwrap_or(text);
        let is_changed = old.is_none_or(|old| old.source.text != text);
        if is_changed {
            folders::create(&folder)?;
            replace_file(&path, text.as_bytes())?;
        }

        let (controls, name) = (count(saved.len(), "control"), name_of(&identity));
        let table =
            preset.as_ref().map(|preset| format!(" as preset {preset}")).unwrap_or_default();
        output.line(styled(
            PLAIN,
            format_args!("saved {controls} of {name}{table} to {}", path.display()),
        ));
        let notes = snapshot::left_out(snapshot, &saved);
        notes.iter().for_each(|note| output.line(note_line(note)));
        output.json.extend([
            ("changed".into(), json!(is_changed)),
            ("file".into(), json!(path.to_string_lossy())),
        ]);
        let controls: Vec<_> = saved.iter().copied().map(json::reading).collect();
        output.devices.push(json::with(
            json::device(&identity),
            json!({ "controls": controls, "notes": notes }),
        ));
        output.warnings(&overrides(snapshot, &saved, preset.as_deref(), global));
        Ok(())
    })?;
    // Only now, since a service that starts waits for the camera's lock.
    if output.status == Status::AsWanted {
        if Some(&folder) == folders::user_profiles().as_ref()
            && !service::is_running()
            && service::enable_for_user()
        {
            output.line("started your v4l2-profile service, which applies it from now on");
        }
        output.warnings(unapplied(&folder).as_slice());
    }
    Ok(output)
}

fn folder(global: &Global) -> Result<PathBuf, Fault> {
    let standard =
        if is_root() { Some(folders::ADMIN_PROFILES.into()) } else { folders::user_profiles() };
    global
        .profile_dir
        .last()
        .cloned()
        .or(standard)
        .ok_or_else(|| Fault::new("there is no home folder to save to").help("give --profile-dir"))
}

/// A camera that was saved beside its twin keeps its own file when the twin is away.
fn file(device: &Identity, folder: &Path) -> Result<(PathBuf, Distinction), Fault> {
    let present = device.distinction(&discover::attached()?);
    let named =
        |distinction| (folder.join(format!("{}.toml", device.file_stem(distinction))), distinction);
    let by_port = named(Distinction { path: device.path.is_some(), ..present });
    Ok(if by_port.0.exists() { by_port } else { named(present) })
}

/// A file that is broken, a mask, or for another device is not ours to write over.
fn old_profile(path: &Path, device: &Identity) -> Result<Option<Profile>, Faults> {
    let refusal = |why: &str| Fault::new(format!("{} is left as it is: {why}", path.display()));
    if !path.is_file() {
        let is_free = path.symlink_metadata().is_err();
        return if is_free {
            Ok(None)
        } else {
            Err(refusal("it is not a regular file").help("remove it, and save again").into())
        };
    }
    let old = Profile::read(path).map_err(|mut faults| {
        faults.0.push(refusal("it has errors").help("correct or remove it, and save again"));
        faults
    })?;
    match &old.matcher {
        Some(matcher) if !matcher.matches(device, &host_name()) => {
            Err(refusal(&format!("it does not match {device}"))
                .help("rename it or correct its [match], and save again")
                .into())
        }
        _ => Ok(Some(old)),
    }
}

/// The saved values that another file or the chosen preset will override.
fn overrides(
    snapshot: &Snapshot,
    saved: &[&Reading],
    preset: Option<&str>,
    global: &Global,
) -> Vec<Fault> {
    let device = &snapshot.identity;
    let wanted =
        CameraProfiles::matching(&ProfileFiles::load(&Folder::list(&global.profile_dir)), device);
    let preset = preset.map(Into::into).or_else(|| wanted.remembered_preset(device));
    let (mut settings, _) = wanted.settings(device, preset.as_deref());
    settings.retain(|setting| !setting.is_video());
    let report = reconcile(&mut snapshot.clone(), &settings, Options::dry_run(OnError::RollBack));
    let overridden = report
        .changes()
        .filter(|item| saved.iter().any(|reading| reading.control.id == item.control.id));
    let warning = |item: &crate::reconcile::Item| {
        let fault = Fault::new(format!(
            "{} will be {}, not the saved {}",
            item.control.name(),
            item.show_wanted(),
            item.show(item.before.as_ref())
        ));
        item.setting.blame(
            fault.help("this line wins over the saved one; remove it to keep what you saved"),
        )
    };
    overridden.map(warning).collect()
}

fn unapplied(folder: &Path) -> Option<Fault> {
    if folders::SYSTEM_PROFILES.iter().any(|system| folder == Path::new(system)) {
        let fault = Fault::new("no udev rule is installed, so nothing will apply this file");
        (!service::is_rule_installed()).then(|| fault.help("run `sudo v4l2-profile setup`"))
    } else if Some(folder) == folders::user_profiles().as_deref() {
        (!service::is_running()).then(|| {
            service::not_running(
                "nothing will apply this file; the udev rule reads only the system's",
            )
        })
    } else {
        Some(
            Fault::new("no udev rule reads this folder")
                .help(format!("copy the file to {} to have it applied", folders::ADMIN_PROFILES)),
        )
    }
}
