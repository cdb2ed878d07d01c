//! Which camera a command is about.

use std::path::{Path, PathBuf};

use super::discover::{at_path, attached};
use super::vendor::VendorControls;
use super::{Identity, descriptors};
use crate::text::{Fault, listed, quoted};
use crate::v4l2::Node;

/// The device that `-d` names: by node, link, number, port, or a piece of its name or serial.
pub fn find(wanted: &str) -> Result<Identity, Fault> {
    let numbered = PathBuf::from(format!("/dev/video{wanted}"));
    let is_number =
        (1..=3).contains(&wanted.len()) && wanted.bytes().all(|byte| byte.is_ascii_digit());
    match wanted {
        _ if is_number => at_path(&numbered),
        path if path.starts_with(['/', '.']) => at_path(Path::new(path)),
        piece => by_piece(&attached()?, piece).or_else(|fault| match Path::new(piece) {
            relative if relative.exists() => at_path(relative),
            _ => Err(fault),
        }),
    }
}

/// The device for a command that was given no `-d`.
pub fn only_camera() -> Result<Identity, Fault> {
    let devices = attached()?;
    let none = || Fault::new("no camera is attached");
    one_of(devices.iter().collect(), "there are several devices")?.cloned().ok_or_else(none)
}

fn by_piece(devices: &[Identity], piece: &str) -> Result<Identity, Fault> {
    let wanted = piece.trim().to_lowercase();
    let mut nodes = devices.iter().flat_map(Identity::nodes);
    if let Some(node) = nodes.find(|node| node.file_name().is_some_and(|name| *name == *wanted)) {
        return at_path(node);
    }
    let is_at_port =
        |it: &&Identity| it.path.as_ref().is_some_and(|path| path.to_lowercase() == wanted);
    let doubt = format!("{} fits several devices", quoted(piece));
    if let Some(device) = one_of(devices.iter().filter(is_at_port).collect(), &doubt)? {
        return Ok(device.clone());
    }
    let having = |fits: &dyn Fn(&str) -> bool| -> Vec<_> {
        let texts = |device: &Identity| {
            let node = device.node.file_name().map(|name| name.to_string_lossy().into_owned());
            let names =
                [device.short_name(), &device.name, &device.node_name].map(|n| Some(n.into()));
            names.into_iter().chain([device.product.clone(), device.serial.clone(), node]).flatten()
        };
        devices.iter().filter(|d| texts(d).any(|text| fits(&text.trim().to_lowercase()))).collect()
    };
    let exact = having(&|text| text == wanted);
    let fitting = if exact.is_empty() { having(&|text| text.contains(&wanted)) } else { exact };
    one_of(fitting, &doubt)?.cloned().ok_or_else(|| {
        let fault = Fault::new(format!("no device has {} in its name or serial", quoted(piece)));
        if devices.is_empty() {
            fault.help("no camera is attached")
        } else {
            fault.help(choices(devices))
        }
    })
}

/// Whether it has any control that keeps a value; true where that cannot be known.
pub fn has_controls(device: &Identity) -> bool {
    match descriptors::read(device).zip(device.interface).filter(|_| device.is_uvc()) {
        // This way the camera is not woken.
        Some((raw, interface)) => {
            descriptors::has_standard_controls(&raw, interface)
                || !VendorControls::of(device).is_empty()
        }
        None => Node::open_quietly(&device.node)
            .ok()
            .is_none_or(|node| !node.is_memory_to_memory() && node.control_ids().next().is_some()),
    }
}

/// The one that a person means: a real camera with controls, not its radio or its sensor, and of
/// the cameras in one USB device the main one. `doubt` is the message if that leaves several.
pub fn one_of<'a>(devices: Vec<&'a Identity>, doubt: &str) -> Result<Option<&'a Identity>, Fault> {
    let rank = |device: &&Identity| {
        let is_adjustable_camera = device.kind.is_camera() && has_controls(device);
        (!is_adjustable_camera, device.is_loopback(), device.kind)
    };
    let ranks: Vec<_> = devices.iter().map(rank).collect();
    let best =
        devices.into_iter().zip(&ranks).filter(|(_, rank)| Some(*rank) == ranks.iter().min());
    let mut devices: Vec<_> = best.map(|(device, _)| device).collect();
    match devices[..] {
        [] | [_] => Ok(devices.pop()),
        [first, ..] if devices.iter().all(|other| other.is_on_same_usb_device(first)) => {
            Ok(devices.into_iter().min_by_key(|camera| (drawbacks(camera), camera.interface)))
        }
        _ => Err(Fault::new(doubt).help(choices(devices))),
    }
}

/// Whether a camera lacks standard controls, and whether it lacks a colour format.
fn drawbacks(camera: &Identity) -> (bool, bool) {
    let open = |path: &Path| Node::open_quietly(path).ok();
    let has_controls =
        open(&camera.node).is_some_and(|node| node.control_ids().any(|id| !id.is_private()));
    let mut nodes = camera.nodes().iter().filter_map(|path| open(path));
    (!has_controls, !nodes.any(|node| node.has_colour_format()))
}

fn choices<'a>(devices: impl IntoIterator<Item = &'a Identity>) -> String {
    let described = devices.into_iter().map(|device| {
        let serial = device.serial.as_ref().map(|serial| format!(" with serial {serial}"));
        let port = device.path.as_ref().map(|path| format!(" at {path}"));
        format!("{device}{}{}", serial.unwrap_or_default(), port.unwrap_or_default())
    });
    format!("choose with -d: {}", listed(described))
}
