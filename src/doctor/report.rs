//! `doctor --report`: the machine and its cameras as Markdown, for a bug report.
//!
//! All text from outside stands in code blocks, on lines that begin with words of ours.

use std::fs;

use nix::unistd::{Uid, User};

use super::camera::Camera;
use super::redact::Redactor;
use super::{Machine, Remark, Verdict, rivals};
use crate::control::Value;
use crate::device::{Distinction, Identity, Snapshot, descriptors};
use crate::profile::{MatchKey, Matcher};
use crate::text::printable;

const LOG_LINES: usize = 30;

pub fn markdown(machine: &Machine, remarks: &[Remark]) -> String {
    let redactor = redactor(machine);
    let block = |lines: Vec<String>| {
        let lines: Vec<_> = lines.iter().map(|line| printable(&redactor.redact(line))).collect();
        format!(
            "```text\n{}\n```\n",
            if lines.is_empty() { "none".into() } else { lines.join("\n") }
        )
    };
    let mut text = format!("## v4l2-profile report\n\n{}", block(system()));
    text += &format!("\n### Findings\n\n{}", block(remarks.iter().map(remark).collect()));
    for (camera, number) in machine.cameras.iter().zip(1..) {
        text += &format!("\n### Device {number}\n\n{}", block(device(&camera.run.device)));
        text.extend(snapshot(camera, &redactor).map(|toml| {
            format!("\n<details><summary>Controls</summary>\n\n```toml\n{toml}```\n\n</details>\n")
        }));
    }
    let recent = machine.log.iter().skip(machine.log.len().saturating_sub(LOG_LINES));
    let log = recent.map(|entry| format!("{}: {}", entry.when(), entry.line));
    text + &format!("\n### Log\n\n{}", block(log.collect()))
}

fn redactor(machine: &Machine) -> Redactor {
    let mut redactor = Redactor::default();
    for host in [machine.host.as_str(), machine.host.split('.').next().unwrap_or_default()] {
        redactor.hide(host, "HOST");
    }
    for serial in machine.attached.iter().filter_map(|device| device.serial.as_ref()) {
        redactor.hide(serial, "SERIAL");
    }
    let matchers = machine.files.profiles().filter_map(|profile| profile.matcher.as_ref());
    for (key, patterns) in matchers.flat_map(Matcher::rules) {
        match key {
            MatchKey::Serial => patterns.iter().for_each(|text| redactor.hide(text, "SERIAL")),
            MatchKey::Host => patterns.iter().for_each(|text| redactor.hide(text, "HOST")),
            _ => {}
        }
    }
    let homes =
        rivals::homes().into_iter().filter_map(|home| Some(home.file_name()?.to_str()?.to_owned()));
    let own = User::from_uid(Uid::effective()).ok().flatten().map(|user| user.name);
    let users = homes.chain(own).chain(std::env::var("SUDO_USER"));
    users.filter(|name| name != "root").for_each(|name| redactor.hide(&name, "USER"));
    redactor
}

fn first_line(path: impl AsRef<std::path::Path>) -> Option<String> {
    Some(fs::read_to_string(path).ok()?.lines().next()?.trim_end_matches('\0').trim().to_owned())
}

fn facts<const N: usize>(facts: [(&str, Option<String>); N]) -> Vec<String> {
    facts.into_iter().filter_map(|(name, value)| Some(format!("{name}: {}", value?))).collect()
}

fn system() -> Vec<String> {
    let release = fs::read_to_string("/etc/os-release").unwrap_or_default();
    let system = release.lines().find_map(|line| line.strip_prefix("PRETTY_NAME="));
    let parameters =
        ["quirks", "nodrop", "allow_privacy_override"].into_iter().filter_map(|name| {
            Some(format!(
                "{name}={}",
                first_line(format!("/sys/module/uvcvideo/parameters/{name}"))?
            ))
        });
    facts([
        (
            "v4l2-profile",
            Some(format!("{} ({})", env!("CARGO_PKG_VERSION"), std::env::consts::ARCH)),
        ),
        ("kernel", first_line("/proc/sys/kernel/osrelease")),
        ("system", system.map(|name| name.trim_matches('"').into())),
        ("board", first_line("/proc/device-tree/model")),
        ("uvcvideo", Some(parameters.collect::<Vec<_>>().join(" ")).filter(|all| !all.is_empty())),
    ])
}

fn remark(remark: &Remark) -> String {
    let verdict = match remark.verdict {
        Verdict::Fine => "ok",
        Verdict::Note => "note",
        Verdict::Finding => "problem",
    };
    format!("{verdict}: {}", remark.fault)
}

fn device(device: &Identity) -> Vec<String> {
    let usb = |name| first_line(device.usb_folder.as_ref()?.join(name));
    let nodes: Vec<_> = device.nodes().iter().map(|node| node.to_string_lossy()).collect();
    let mut lines = facts([
        ("name", Some(device.name.trim().into())),
        ("driver", Some(device.driver.clone())),
        ("kind", Some(device.kind.name().into())),
        ("nodes", Some(nodes.join(" "))),
        ("usb", device.usb.clone()),
        ("manufacturer", usb("manufacturer")),
        ("firmware", usb("bcdDevice")),
        ("speed", usb("speed").map(|speed| format!("{speed} Mbit/s"))),
        ("interface", device.interface.map(|number| number.to_string())),
    ]);
    if let (Some(raw), Some(interface)) = (descriptors::read(device), device.interface) {
        lines.extend(descriptors::topology(&raw, interface));
    }
    lines
}

/// Its snapshot, as of a camera of the same model that has no serial number and no port.
fn snapshot(camera: &Camera, redactor: &Redactor) -> Option<String> {
    let mut snapshot: Snapshot = camera.snapshot.clone()?;
    let identity = &mut snapshot.identity;
    (identity.serial, identity.path) = (None, None);
    let names =
        [&mut identity.name, &mut identity.node_name].into_iter().chain(&mut identity.product);
    let values = snapshot.readings.iter_mut().filter_map(|reading| match &mut reading.value {
        Some(Value::Text(text)) => Some(text),
        _ => None,
    });
    names.chain(values).for_each(|text| *text = redactor.redact(text));
    let matcher = Matcher::of(&snapshot.identity, Distinction::default());
    Some(crate::snapshot::render(&snapshot, Some(&matcher), "A snapshot from a bug report."))
}
