//! What a device is known by.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::text::printable;
use crate::v4l2::{LOOPBACK_DRIVER, UVC_DRIVER};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NodeKind {
    #[default]
    Capture,
    Subdev,
    Output,
    Radio,
    Vbi,
    Sdr,
    Touch,
}

impl NodeKind {
    pub const ALL: [Self; 7] =
        [Self::Capture, Self::Subdev, Self::Output, Self::Radio, Self::Vbi, Self::Sdr, Self::Touch];

    pub fn name(self) -> &'static str {
        match self {
            Self::Capture => "capture",
            Self::Subdev => "subdev",
            Self::Output => "output",
            Self::Radio => "radio",
            Self::Vbi => "vbi",
            Self::Sdr => "sdr",
            Self::Touch => "touch",
        }
    }

    /// The kinds that a profile means when it names none.
    pub fn is_camera(self) -> bool {
        matches!(self, Self::Capture | Self::Subdev)
    }
}

/// All text here was chosen by the device and can be anything.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Identity {
    /// The node that was asked for, or else the first.
    pub node: PathBuf,
    /// Every node that shares these controls, in the driver's order, if there are several.
    #[serde(skip)]
    pub shared_nodes: Vec<PathBuf>,
    /// The card name, which several nodes may share.
    pub name: String,
    /// The node's own name in sysfs.
    pub node_name: String,
    pub driver: String,
    pub kind: NodeKind,
    /// Vendor and product, as `046d:082d`.
    pub usb: Option<String>,
    /// The USB product string, which unlike the name is not cut.
    pub product: Option<String>,
    pub serial: Option<String>,
    /// udev's `ID_PATH`: the port.
    pub path: Option<String>,
    pub interface: Option<u8>,
    /// The USB device's folder in sysfs.
    #[serde(skip)]
    pub usb_folder: Option<PathBuf>,
}

impl Identity {
    pub fn nodes(&self) -> &[PathBuf] {
        match self.shared_nodes.as_slice() {
            [] => std::slice::from_ref(&self.node),
            several => several,
        }
    }

    /// The node that stands for the whole camera.
    pub fn first_node(&self) -> &Path {
        &self.nodes()[0]
    }

    pub fn is_uvc(&self) -> bool {
        self.driver == UVC_DRIVER
    }

    pub fn is_loopback(&self) -> bool {
        self.driver == LOOPBACK_DRIVER
    }

    pub fn is_on_same_usb_device(&self, other: &Self) -> bool {
        self.usb_folder.is_some() && self.usb_folder == other.usb_folder
    }

    /// The name without the suffix in which uvcvideo repeats it.
    pub fn short_name(&self) -> &str {
        match self.name.split_once(':') {
            Some((model, _)) if model.trim().is_empty() => self.name.trim(),
            Some((model, suffix)) if model.trim().starts_with(suffix.trim()) => model.trim(),
            _ => self.name.trim(),
        }
    }

    /// What must be said of this device, beyond model and serial, to tell it from `others`.
    pub fn distinction(&self, others: &[Self]) -> Distinction {
        let alike = |other: &&Self| {
            other.first_node() != self.first_node()
                && (&other.driver, &other.usb, other.kind) == (&self.driver, &self.usb, self.kind)
                && (self.serial.is_none() || other.serial == self.serial)
                && (other.name == self.name
                    || other.name.starts_with(&format!("{}:", self.short_name())))
        };
        let (siblings, twins): (Vec<_>, Vec<_>) =
            others.iter().filter(alike).partition(|other| other.port() == self.port());
        Distinction {
            path: !twins.is_empty() && self.path.is_some(),
            interface: siblings.iter().any(|sibling| sibling.interface != self.interface),
            node_name: siblings
                .iter()
                .any(|s| s.interface == self.interface && s.node_name != self.node_name),
        }
    }

    /// The path without the USB configuration and interface.
    fn port(&self) -> Option<&str> {
        let path = self.path.as_deref()?;
        Some(path.rsplit_once(':').filter(|_| self.usb.is_some()).map_or(path, |(port, _)| port))
    }

    /// The USB id, for a file's name.
    pub fn usb_slug(&self) -> Option<String> {
        self.usb.as_deref().map(slug)
    }

    /// A name for files about this device, made of letters, digits, `-` and `_` only.
    ///
    /// `_` sorts after `.`, so the file for one of two twins overrides one for their model.
    pub fn file_stem(&self, distinction: Distinction) -> String {
        let name = if distinction.node_name { &self.node_name } else { self.short_name() };
        let name = [name, self.usb.as_deref().unwrap_or(""), "device"].map(slug);
        let mut stem = name.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
        let extras = [
            ('-', self.serial.as_deref().map(slug)),
            ('-', (!self.kind.is_camera()).then(|| self.kind.name().to_owned())),
            (
                '_',
                self.interface
                    .filter(|_| distinction.interface)
                    .map(|number| format!("if{number}")),
            ),
            ('_', self.path.as_deref().filter(|_| distinction.path).map(slug)),
        ];
        for (separator, extra) in extras {
            stem.extend(
                extra.filter(|extra| !extra.is_empty()).map(|extra| format!("{separator}{extra}")),
            );
        }
        stem
    }
}

/// Which keys a profile needs so that it matches one device only.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Distinction {
    pub path: bool,
    pub interface: bool,
    pub node_name: bool,
}

/// Keeps the end of a long text, where serials and ports differ.
fn slug(text: &str) -> String {
    const LONGEST: usize = 72;
    let slug = crate::control::names::normalize(text).replace('_', "-");
    slug[slug.len().saturating_sub(LONGEST)..].trim_start_matches('-').to_owned()
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name =
            Some(self.short_name()).filter(|name| !name.is_empty()).unwrap_or("unnamed device");
        write!(f, "{} ({})", printable(name), printable(&self.node.to_string_lossy()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::c920_identity;

    fn stem(device: &Identity, others: &[Identity]) -> String {
        device.file_stem(device.distinction(others))
    }

    #[test]
    fn only_what_tells_devices_apart_goes_into_the_file_name() {
        let first = c920_identity();
        let elsewhere = Identity {
            node: "/dev/video2".into(),
            path: Some("usb-0:2:1.0".into()),
            ..first.clone()
        };
        let own_serial = Identity { serial: Some("X".into()), ..elsewhere.clone() };
        let infrared =
            Identity { interface: Some(2), path: Some("usb-0:1:1.2".into()), ..elsewhere.clone() };
        assert_eq!(stem(&first, &[first.clone(), own_serial]), "hd-pro-webcam-c920-a1b2c3d4");
        assert_eq!(stem(&first, &[elsewhere]), "hd-pro-webcam-c920-a1b2c3d4_usb-0-1-1-0");
        assert_eq!(stem(&first, &[infrared]), "hd-pro-webcam-c920-a1b2c3d4_if0");
    }

    #[test]
    fn shortening_never_empties_a_name() {
        assert_eq!(Identity { name: " : ".into(), ..c920_identity() }.short_name(), ":");
    }

    #[test]
    fn no_name_can_leave_its_folder() {
        let hostile =
            Identity {
                name: "../../é\n".into(), serial: Some("/".repeat(300)), ..c920_identity()
            };
        assert_eq!(stem(&hostile, &[]), "046d-082d");
    }
}
