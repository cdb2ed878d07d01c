//! The node that delivers a camera's colour picture, found without opening any.

use std::fs;
use std::path::{Path, PathBuf};

use super::discover::{self, Origin, SUBSYSTEM};
use super::streams::{Stream, picture_streams};
use super::{Identity, descriptors};
use crate::text::Fault;

/// Since Linux 4.16, a metadata node follows each of uvcvideo's capture nodes.
const NODES_OF_A_STREAM: usize = 2;

fn streams(device: &Identity) -> Vec<Stream> {
    let raw = device.is_uvc().then(|| descriptors::read(device)).flatten();
    picture_streams(&raw.unwrap_or_default())
}

fn position(device: &Identity) -> usize {
    let own = streams(device).into_iter().find(|it| Some(it.function) == device.interface);
    own.map_or(0, |stream| stream.position)
}

pub fn node(device: &Identity) -> PathBuf {
    device.nodes().get(position(device)).unwrap_or(&device.node).clone()
}

/// For a program that a udev rule asks about `node`: its camera, if it is that camera's picture
/// node. The camera's other nodes may not exist yet.
pub fn of_event(node: &Path) -> Result<Option<Identity>, Fault> {
    let device = discover::udev_device(node)?;
    let index = device.attribute_value("index").and_then(|it| it.to_str()?.parse().ok());
    let is_it = |it: &Identity| !it.is_uvc() || index == Some(position(it) * NODES_OF_A_STREAM);
    Ok(discover::identify_from(&device, Origin::Event).filter(is_it))
}

/// The cameras in the same USB device that have a better claim to be its main one, as far as
/// they can be told before udev has seen them.
pub fn better_siblings(device: &Identity) -> Vec<Identity> {
    let mut streams = streams(device);
    let own = streams.iter().position(|stream| Some(stream.function) == device.interface);
    streams.truncate(own.unwrap_or(0));
    streams.into_iter().map(|stream| sibling(device, stream.function)).collect()
}

fn sibling(device: &Identity, function: u8) -> Identity {
    let name = sibling_name(device, function).or_else(|| device.product.clone());
    let name = name.unwrap_or_else(|| device.name.clone());
    let path = device.path.as_deref().and_then(|path| path.rsplit_once('.'));
    Identity {
        node_name: name.clone(),
        name,
        path: path.map(|(configuration, _)| format!("{configuration}.{function}")),
        interface: Some(function),
        ..device.clone()
    }
}

fn sibling_name(device: &Identity, function: u8) -> Option<String> {
    let mut interfaces = discover::entries(device.usb_folder.as_ref()?);
    let interface =
        interfaces.find(|it| it.to_string_lossy().ends_with(&format!(".{function}")))?;
    let name = fs::read(discover::entries(&interface.join(SUBSYSTEM)).next()?.join("name")).ok()?;
    Some(String::from_utf8_lossy(&name).trim_end().to_owned())
}
