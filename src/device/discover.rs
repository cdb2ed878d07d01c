//! Identifies devices from what udev and sysfs know, so that a USB camera is not woken for it.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use nix::sys::stat::{major, minor};

use super::{Identity, NodeKind};
use crate::text::{Fault, cause};
use crate::v4l2::{LOOPBACK_DRIVER, Node, Queue};

pub const SUBSYSTEM: &str = "video4linux";

/// Everything that has settings of its own, cameras first.
pub fn attached() -> Result<Vec<Identity>, Fault> {
    let scan = || {
        let mut enumerator = udev::Enumerator::new()?;
        enumerator.match_subsystem(SUBSYSTEM)?;
        let cameras = enumerator.scan_devices()?.filter_map(|device| camera(&device));
        Ok(cameras.filter(|camera| camera.node == camera.first_node()).collect())
    };
    let mut devices: Vec<Identity> =
        scan().map_err(|error| Fault::new(format!("cannot list devices: {}", cause(&error))))?;
    devices.sort_by_key(|device| (device.kind, device.node.as_os_str().len(), device.node.clone()));
    Ok(devices)
}

/// A number that is new each time that the device is plugged: that of its folder in sysfs.
pub fn plug_id(device: &Identity) -> Option<u64> {
    Some(std::fs::metadata(sysfs_folder(device.first_node())?).ok()?.ino())
}

pub(super) fn sysfs_folder(node: &Path) -> Option<PathBuf> {
    let number = std::fs::metadata(node).ok()?.rdev();
    Some(format!("/sys/dev/char/{}:{}", major(number), minor(number)).into())
}

/// Whether a node is called so, as in `video0`.
pub fn is_node_name(name: &str) -> bool {
    Path::new("/sys/class").join(SUBSYSTEM).join(name).exists()
}

/// Whether udev has events left to process.
pub fn is_udev_busy() -> bool {
    Path::new("/run/udev/queue").exists()
}

/// Changes when any node comes or goes, and costs no more than a listing.
pub fn plug_ids() -> BTreeSet<u64> {
    let nodes =
        std::fs::read_dir(format!("/sys/class/{SUBSYSTEM}")).into_iter().flatten().flatten();
    nodes.filter_map(|node| Some(std::fs::metadata(node.path()).ok()?.ino())).collect()
}

/// The other cameras in the same USB device, such as a laptop's infrared one.
pub fn siblings(camera: &Identity) -> Vec<Identity> {
    let interfaces = camera.usb_folder.iter().flat_map(|folder| entries(folder));
    let own = camera.interface.map(|number| format!(".{number}")).unwrap_or_default();
    let others = interfaces.filter(|folder| !folder.to_string_lossy().ends_with(&own));
    others.filter_map(|folder| nodes_of(&folder).iter().find_map(identify)).collect()
}

/// Whether a program could use the same card through another node than `device`'s.
pub fn card_has_other_nodes(device: &Identity) -> bool {
    let card = udev_device(&device.node).ok().and_then(|node| node.parent());
    card.is_some_and(|card| nodes_of(card.syspath()).iter().filter_map(identify).count() > 1)
}

pub fn at_path(path: &Path) -> Result<Identity, Fault> {
    camera(&udev_device(path)?).ok_or_else(|| {
        Fault::new(format!("{} is a metadata node, which has no settings", path.display()))
            .help("`v4l2-profile list` shows the camera's own node")
    })
}

/// The camera whose first node `path` is. It looks at no later node, which udev may not know yet.
pub fn beginning_at(path: &Path) -> Result<Option<Identity>, Fault> {
    let device = udev_device(path)?;
    let is_first = |identity: &Identity| {
        let mut earlier =
            neighbours(&device, identity).take_while(|n| n.devnum() != device.devnum());
        !earlier.any(|node| identify(&node).is_some_and(|node| node.kind == identity.kind))
    };
    Ok(identify(&device).filter(is_first))
}

/// The camera that a node belongs to; none for a metadata node.
pub fn camera(device: &udev::Device) -> Option<Identity> {
    let identity = identify(device)?;
    let alike = neighbours(device, &identity).filter_map(|node| identify(&node));
    let nodes: Vec<_> = alike.filter(|node| node.kind == identity.kind).map(|n| n.node).collect();
    Some(Identity { shared_nodes: if nodes.len() > 1 { nodes } else { Vec::new() }, ..identity })
}

/// The nodes that have the controls of `device`. uvcvideo gives one set to a whole video function;
/// of other drivers that cannot be known, so each of their nodes counts on its own.
fn neighbours(
    device: &udev::Device,
    identity: &Identity,
) -> impl Iterator<Item = udev::Device> + use<> {
    let function = device.parent().filter(|_| identity.is_uvc());
    function.into_iter().flat_map(|function| nodes_of(function.syspath()))
}

/// The nodes of a device in sysfs, in the order in which its driver made them.
fn nodes_of(parent: &Path) -> Vec<udev::Device> {
    let folders = entries(&parent.join(SUBSYSTEM));
    let mut nodes: Vec<_> = folders.flat_map(|node| udev::Device::from_syspath(&node)).collect();
    let index = |node: &udev::Device| node.attribute_value("index")?.to_str()?.parse().ok();
    // A node that is still being made has no index yet.
    nodes.sort_by_key(|node| index(node).unwrap_or(u32::MAX));
    nodes
}

pub(super) fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|entry| entry.file_type().is_ok_and(|t| t.is_dir())).map(|entry| entry.path())
}

/// The device behind a node or a link.
pub(super) fn udev_device(path: &Path) -> Result<udev::Device, Fault> {
    let missing =
        |error| Fault::new(format!("no such device: {}: {}", path.display(), cause(&error)));
    let metadata = std::fs::metadata(path).map_err(missing)?;
    let device = udev::Device::from_devnum(udev::DeviceType::Character, metadata.rdev()).ok();
    let is_v4l2 = |device: &udev::Device| device.subsystem() == Some(OsStr::new(SUBSYSTEM));
    let device = device.filter(is_v4l2).filter(|_| metadata.file_type().is_char_device());
    device.ok_or_else(|| Fault::new(format!("{} is not a V4L2 device", path.display())))
}

/// A container sees every device in sysfs, but has only some nodes, and under names of its own.
fn node_of(device: &udev::Device) -> Option<PathBuf> {
    let (usual, number) = (device.devnode()?.to_owned(), device.devnum()?);
    let is_it = |path: &PathBuf| {
        let node = std::fs::symlink_metadata(path);
        node.is_ok_and(|node| node.file_type().is_char_device() && node.rdev() == number)
    };
    let all = || std::fs::read_dir("/dev").ok()?.flatten().map(|entry| entry.path()).find(is_it);
    Some(usual).filter(is_it).or_else(all)
}

/// Where udev's properties of a node are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Database,
    /// In our environment, while udev goes through its rules. The node is then not opened.
    Event,
}

/// One node, with no regard to others.
fn identify(device: &udev::Device) -> Option<Identity> {
    identify_from(device, Origin::Database)
}

pub(super) fn identify_from(device: &udev::Device, origin: Origin) -> Option<Identity> {
    let text = |value: Option<&OsStr>| {
        value
            .map(|value| value.to_string_lossy().into_owned())
            .filter(|text| !text.trim().is_empty())
    };
    let property = |name: &str| match origin {
        Origin::Database => text(device.property_value(name)),
        Origin::Event => text(std::env::var_os(name).as_deref()),
    };
    let usb_parent = |level| device.parent_with_subsystem_devtype("usb", level).ok().flatten();
    let (usb, interface) = (usb_parent("usb_device"), usb_parent("usb_interface"));
    let usb_attribute = |name: &str| text(usb.as_ref()?.attribute_value(name));
    let node_name = text(device.attribute_value("name")).unwrap_or_default();
    let mut identity = Identity {
        node: node_of(device)?,
        shared_nodes: Vec::new(),
        name: node_name.clone(),
        node_name,
        driver: text(device.parent().as_ref().and_then(udev::Device::driver)).unwrap_or_default(),
        kind: NodeKind::Capture,
        usb: usb_attribute("idVendor")
            .zip(usb_attribute("idProduct"))
            .map(|(v, p)| format!("{v}:{p}")),
        product: usb_attribute("product"),
        serial: usb_attribute("serial"),
        path: property("ID_PATH"),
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
    let from_udev = property("ID_V4L_CAPABILITIES");
    let is_known = identity.is_uvc() && from_udev.is_some();
    let may_ask = !is_known && origin == Origin::Database;
    let asked = may_ask.then(|| Node::open_quietly(&identity.node).ok()?.capabilities().ok());
    let video_kind = if let Some(capabilities) = asked.flatten() {
        let queue = capabilities.queue();
        (identity.name, identity.driver) = (capabilities.card, capabilities.driver);
        // v4l2loopback may be an output until a writer starts, and sends no event then.
        let is_capture = |queue: Queue| queue.is_capture() || identity.is_loopback();
        queue.map(|queue| if is_capture(queue) { NodeKind::Capture } else { NodeKind::Output })
    } else {
        let card = property("ID_V4L_PRODUCT").filter(|_| !is_known);
        identity.name = card.unwrap_or(identity.name);
        match from_udev {
            // Only v4l2loopback has this attribute.
            _ if device.attribute_value("max_openers").is_some() => {
                identity.driver = LOOPBACK_DRIVER.into();
                Some(NodeKind::Capture)
            }
            Some(abilities) if abilities.contains(":capture:") => Some(NodeKind::Capture),
            Some(abilities) => abilities.contains(":video_output:").then_some(NodeKind::Output),
            None => (device.attribute_value("index")? == "0").then_some(NodeKind::Capture),
        }
    };
    Some(Identity { kind: kind_by_name.or(video_kind)?, ..identity })
}
