//! Identifies devices from what udev and sysfs know, so that a USB camera is not woken for it.

use std::ffi::OsStr;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::{Identity, NodeKind};
use crate::text::{Fault, cause, listed, quoted};
use crate::v4l2::Node;

pub const SUBSYSTEM: &str = "video4linux";

/// Every node that has settings of its own, cameras first.
pub fn attached() -> Result<Vec<Identity>, Fault> {
    let scan = || {
        let mut enumerator = udev::Enumerator::new()?;
        enumerator.match_subsystem(SUBSYSTEM)?;
        Ok(enumerator.scan_devices()?.filter_map(|device| identify(&device)).collect())
    };
    let mut devices: Vec<Identity> =
        scan().map_err(|error| Fault::new(format!("cannot list devices: {}", cause(&error))))?;
    devices.sort_by_key(|device| (device.kind, device.node.as_os_str().len(), device.node.clone()));
    Ok(devices)
}

/// The device that `-d` names: by node, link, number, or a piece of its name or serial.
pub fn find(wanted: &str) -> Result<Identity, Fault> {
    let numbered = PathBuf::from(format!("/dev/video{wanted}"));
    let is_number =
        (1..=3).contains(&wanted.len()) && wanted.bytes().all(|byte| byte.is_ascii_digit());
    match wanted {
        _ if is_number => at_path(&numbered),
        path if path.starts_with(['/', '.']) => at_path(Path::new(path)),
        piece => by_piece(&attached()?, piece).cloned().or_else(|fault| match Path::new(piece) {
            relative if relative.exists() => at_path(relative),
            _ => Err(fault),
        }),
    }
}

/// The device for a command that was given no `-d`.
pub fn only_camera() -> Result<Identity, Fault> {
    let devices = attached()?;
    let none = || Fault::new("no camera is attached");
    foremost(devices.iter().collect(), "there are several devices")?.cloned().ok_or_else(none)
}

fn by_piece<'a>(devices: &'a [Identity], piece: &str) -> Result<&'a Identity, Fault> {
    let wanted = piece.trim().to_lowercase();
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
    foremost(fitting, &format!("{} fits several devices", quoted(piece)))?.ok_or_else(|| {
        let fault = Fault::new(format!("no device has {} in its name or serial", quoted(piece)));
        if devices.is_empty() {
            fault.help("no camera is attached")
        } else {
            fault.help(choices(devices))
        }
    })
}

/// The only device of the first kind among `devices`: a camera, not its radio or its sensor.
fn foremost<'a>(
    mut devices: Vec<&'a Identity>,
    doubt: &str,
) -> Result<Option<&'a Identity>, Fault> {
    let kind = devices.iter().map(|device| device.kind).min();
    devices.retain(|device| Some(device.kind) == kind);
    match devices[..] {
        [] | [_] => Ok(devices.pop()),
        _ => Err(Fault::new(doubt).help(choices(devices))),
    }
}

pub fn choices<'a>(devices: impl IntoIterator<Item = &'a Identity>) -> String {
    let described = devices.into_iter().map(|device| match &device.serial {
        Some(serial) => format!("{device} with serial {serial}"),
        None => device.to_string(),
    });
    format!("choose with -d: {}", listed(described))
}

pub fn at_path(path: &Path) -> Result<Identity, Fault> {
    lookup(path)?.ok_or_else(|| {
        Fault::new(format!("{} is a metadata node, which has no settings", path.display()))
            .help("`v4l2-profile list` shows the camera's own node")
    })
}

/// The device behind a node or a link; none for a metadata node.
pub fn lookup(path: &Path) -> Result<Option<Identity>, Fault> {
    let missing =
        |error| Fault::new(format!("no such device: {}: {}", path.display(), cause(&error)));
    let metadata = std::fs::metadata(path).map_err(missing)?;
    let device = udev::Device::from_devnum(udev::DeviceType::Character, metadata.rdev()).ok();
    let is_v4l2 = |device: &udev::Device| device.subsystem() == Some(OsStr::new(SUBSYSTEM));
    let device = device.filter(is_v4l2).filter(|_| metadata.file_type().is_char_device());
    let device =
        device.ok_or_else(|| Fault::new(format!("{} is not a V4L2 device", path.display())))?;
    Ok(identify(&device))
}

pub fn identify(device: &udev::Device) -> Option<Identity> {
    let text = |value: Option<&OsStr>| {
        value
            .map(|value| value.to_string_lossy().into_owned())
            .filter(|text| !text.trim().is_empty())
    };
    let usb_parent = |level| device.parent_with_subsystem_devtype("usb", level).ok().flatten();
    let (usb, interface) = (usb_parent("usb_device"), usb_parent("usb_interface"));
    let usb_attribute = |name: &str| text(usb.as_ref()?.attribute_value(name));
    let node_name = text(device.attribute_value("name")).unwrap_or_default();
    let mut identity = Identity {
        node: device.devnode()?.to_owned(),
        name: node_name.clone(),
        node_name,
        driver: text(device.parent().as_ref().and_then(udev::Device::driver)).unwrap_or_default(),
        kind: NodeKind::Capture,
        usb: usb_attribute("idVendor")
            .zip(usb_attribute("idProduct"))
            .map(|(v, p)| format!("{v}:{p}")),
        product: usb_attribute("product"),
        serial: usb_attribute("serial"),
        path: text(device.property_value("ID_PATH")),
        interface: interface.and_then(|parent| {
            u8::from_str_radix(&text(parent.attribute_value("bInterfaceNumber"))?, 16).ok()
        }),
        usb_folder: usb.as_ref().map(|usb| usb.syspath().to_owned()),
    };
    let kind_by_name =
        match device.sysname().to_str()?.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "v4l-subdev" => return Some(Identity { kind: NodeKind::Subdev, ..identity }),
            "radio" => Some(NodeKind::Radio),
            "vbi" => Some(NodeKind::Vbi),
            "swradio" => Some(NodeKind::Sdr),
            "v4l-touch" => Some(NodeKind::Touch),
            _ => None,
        };

    // uvcvideo's node name is its card name. Other drivers tell their own names only when asked.
    let from_udev = text(device.property_value("ID_V4L_CAPABILITIES"));
    let is_known = identity.driver == "uvcvideo" && from_udev.is_some();
    let asked = (!is_known).then(|| Node::open_quietly(&identity.node).ok()?.capabilities().ok());
    let video_kind = if let Some(capabilities) = asked.flatten() {
        let queue = capabilities.queue();
        (identity.name, identity.driver) = (capabilities.card, capabilities.driver);
        queue.map(|queue| if queue.is_capture() { NodeKind::Capture } else { NodeKind::Output })
    } else {
        let card = text(device.property_value("ID_V4L_PRODUCT")).filter(|_| !is_known);
        identity.name = card.unwrap_or(identity.name);
        match from_udev {
            Some(abilities) if abilities.contains(":capture:") => Some(NodeKind::Capture),
            Some(abilities) => abilities.contains(":video_output:").then_some(NodeKind::Output),
            None => (device.attribute_value("index")? == "0").then_some(NodeKind::Capture),
        }
    };
    Some(Identity { kind: kind_by_name.or(video_kind)?, ..identity })
}
