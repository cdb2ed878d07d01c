//! The part of shell completion that depends on the attached devices.

use std::time::Duration;

use super::args::DeviceArg;
use super::output::Output;
use crate::alias::Aliases;
use crate::control::{Control, Flags, Kind, Literal, MenuItem, Value};
use crate::device::{Access, Device, Identity, KernelDevice, discover};
use crate::profile::NO_PRESET;
use crate::reconcile::Status;
use crate::store::Store;

pub fn run(line: &str) -> Output {
    let mut words =
        shlex::split(line).unwrap_or_else(|| line.split_whitespace().map(Into::into).collect());
    let current = if line.ends_with(' ') { String::new() } else { words.pop().unwrap_or_default() };
    let mut output = Output::default();
    match candidates(&words, &current) {
        // Only words that no shell reads anything into are offered.
        Some(all) => all
            .iter()
            .filter(|word| word.starts_with(&current) && word.chars().all(is_plain))
            .for_each(|word| output.line(word)),
        None => output.status = Status::Differs,
    }
    output
}

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-./=,".contains(c)
}

fn candidates(words: &[String], current: &str) -> Option<Vec<String>> {
    let is_device_flag = |word: &str| matches!(word, "-d" | "--device");
    match words.last()?.as_str() {
        flag if is_device_flag(flag) => {
            let devices = discover::attached().ok()?.into_iter();
            let files = Store::of_process(&[]).profiles();
            let aliases = Aliases::in_force(&files);
            let words = |device: Identity| {
                let alias = aliases.of(&device).map(|alias| alias.name.clone());
                [alias, Some(device.node.display().to_string()), device.serial]
            };
            Some(devices.flat_map(words).flatten().collect())
        }
        "--preset" | "use" | "delete" => {
            let files = Store::of_process(&[]).profiles();
            let names = files.profiles().flat_map(|profile| profile.presets.keys().cloned());
            Some(names.chain([NO_PRESET.into()]).collect())
        }
        "--profile-dir" => None,
        _ if words.iter().any(|word| word == "set" || word == "get")
            && !current.starts_with('-') =>
        {
            let device =
                words.windows(2).find(|pair| is_device_flag(&pair[0])).map(|pair| pair[1].clone());
            let controls = controls(&DeviceArg { device }).unwrap_or_default();
            Some(match words.iter().any(|word| word == "set") {
                true => settings(&controls, current),
                false => controls.iter().filter(|it| it.is_readable()).map(Control::name).collect(),
            })
        }
        _ => None,
    }
}

fn controls(device: &DeviceArg) -> Option<Vec<Control>> {
    let (camera, at_once) =
        (device.one(&Store::of_process(&[])).ok()?, Access::Unattended(Duration::ZERO));
    Some(KernelDevice::open(&camera, at_once).ok()?.list().ok()?.controls)
}

fn settings(controls: &[Control], current: &str) -> Vec<String> {
    let writable =
        controls.iter().filter(|c| !c.flags.contains(Flags::READ_ONLY) && !c.id.is_video());
    let (done, pair) = current.split_at(current.rfind(',').map_or(0, |comma| comma + 1));
    let words = |control: &Control| match pair.split_once('=') {
        Some(_) => values(control)
            .iter()
            .map(|value| format!("{done}{}={value}", control.name()))
            .collect(),
        None => vec![format!("{done}{}=", control.name())],
    };
    writable.flat_map(words).collect()
}

/// Labels with underscores in place of spaces, which mean the same and need no quotes.
fn values(control: &Control) -> Vec<String> {
    let word = |item: &MenuItem| {
        let label = item
            .label
            .replace(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '.' | '-'), "_");
        let means_item =
            control.convert(&Literal::from_argument(&label)) == Ok(Value::Int(item.index.into()));
        if means_item { label } else { item.index.to_string() }
    };
    let switch = ["true", "false"].into_iter().filter(|_| control.kind == Kind::Boolean);
    let default =
        control.default.as_ref().filter(|_| control.kind != Kind::String).map(|_| "default");
    control.menu.iter().map(word).chain(switch.chain(default).map(Into::into)).collect()
}
