//! Which cameras the page shows, what it calls each, and where its picture comes from.

use std::collections::BTreeSet;
use std::path::Path;
use std::str::FromStr;
use std::sync::Mutex;

use serde_json::{Value, json};

use super::lock;
use crate::alias::Aliases;
use crate::device::{Distinction, Identity, discover, select};
use crate::ops;
use crate::session::picture::{Address, Detail, Source};
use crate::store::{CameraProfiles, Store};
use crate::text::{Fault, listed, quoted, shortened};

/// One `--picture`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Streamer {
    device: Option<String>,
    address: Address,
}

impl FromStr for Streamer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_url = |start: &str| start.contains("://") || start.contains('?');
        match text.split_once('=').filter(|(start, _)| !is_url(start)) {
            Some(("", _)) => Err("it has no camera before the =".into()),
            Some((device, url)) => Ok(Self { device: Some(device.into()), address: url.parse()? }),
            None => Ok(Self { device: None, address: text.parse()? }),
        }
    }
}

pub struct Cameras {
    streamers: Vec<Streamer>,
    /// The key of the only camera at the start, which keeps a `--picture` that names none.
    first: Option<String>,
    /// Finding them opens some nodes, so it is done only after a plug.
    known: Mutex<(BTreeSet<u64>, Vec<Identity>)>,
}

impl Cameras {
    /// With a warning for each of the `streamers` whose camera is not there yet.
    pub fn new(store: &Store, streamers: Vec<Streamer>) -> Result<(Self, Vec<Fault>), Fault> {
        let mut cameras = Self { streamers, first: None, known: Mutex::default() };
        if cameras.streamers.iter().any(|streamer| streamer.device.is_none()) {
            let (attached, only) = (cameras.attached()?, ops::find(store, None).ok());
            if cameras.streamers.len() > 1 || (only.is_none() && !attached.is_empty()) {
                let choices = attached.iter().map(|camera| format!("{}=URL", id(camera)));
                return Err(Fault::new("with several cameras, each --picture must name its own")
                    .help(format!("give it as {}", listed(choices.chain(["DEV=URL".into()])))));
            }
            cameras.first = only.as_ref().map(key);
        }
        let absence = |streamer: &Streamer| {
            let fault = ops::find(store, Some(streamer.device.as_ref()?)).err()?;
            Some(Fault {
                message: format!("--picture is not used yet: {}", fault.message),
                ..fault
            })
        };
        let warnings = cameras.streamers.iter().filter_map(absence).collect();
        Ok((cameras, warnings))
    }

    fn attached(&self) -> Result<Vec<Identity>, Fault> {
        let (mut known, plugs) = (lock(&self.known), discover::plug_ids());
        // Until udev is done, a camera lacks its permissions and its profile.
        if known.0 != plugs && (known.0.is_empty() || !discover::is_udev_busy()) {
            let mut cameras = discover::attached()?;
            cameras.retain(|device| device.kind.is_camera() && select::has_controls(device));
            *known = (if discover::is_udev_busy() { BTreeSet::new() } else { plugs }, cameras);
        }
        Ok(known.1.clone())
    }

    pub fn overview(&self, store: &Store) -> Result<Vec<Value>, Fault> {
        let (files, attached) = (store.profiles(), self.attached()?);
        let aliases = Aliases::in_force(&files);
        let described = |camera: &Identity| {
            let is_unique = attached.iter().filter(|other| key(other) == key(camera)).count() == 1;
            let facts = [
                Some(camera.node.display().to_string()),
                camera.serial.as_ref().map(|serial| format!("serial {serial}")),
                camera.path.as_ref().map(|path| format!("port {path}")),
            ];
            json!({
                "id": id(camera),
                "key": if is_unique { key(camera) } else { id(camera) },
                "alias": aliases.of(camera).map(|alias| &alias.name),
                "name": camera.short_name(),
                "facts": facts.into_iter().flatten().collect::<Vec<_>>(),
                "has_profile": !CameraProfiles::matching(&files, camera).is_empty(),
            })
        };
        Ok(attached.iter().map(described).collect())
    }

    pub fn source(&self, store: &Store, camera: &Identity) -> Source {
        let shows_it = |streamer: &&Streamer| match (&streamer.device, &self.first) {
            (None, Some(first)) if *first == key(camera) => true,
            (device, _) => ops::find(store, device.as_deref())
                .is_ok_and(|named| named.first_node() == camera.first_node()),
        };
        let streamer = self.streamers.iter().rfind(shows_it);
        streamer.map_or(Source::Camera(Detail::Full), |it| Source::Streamer(it.address.clone()))
    }
}

/// Unlike `-d`, a route takes no path and no piece of a name.
pub fn find(store: &Store, wanted: &str) -> Result<Identity, Fault> {
    if !wanted.contains(['/', '.']) && discover::is_node_name(wanted) {
        return discover::at_path(&Path::new("/dev").join(wanted));
    }
    let unknown = || Fault::new(format!("no camera is called {}", quoted(&shortened(wanted))));
    Aliases::in_force(&store.profiles_with_alias()).find(wanted)?.ok_or_else(unknown)
}

fn id(camera: &Identity) -> String {
    camera.node.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The same after a replug into the same port, whichever node the camera then gets.
fn key(camera: &Identity) -> String {
    camera.file_stem(Distinction { path: true, interface: true, node_name: true })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_equals_sign_of_a_query_does_not_name_a_camera() {
        for (device, url) in [
            ("", "http://localhost:8080/?action=snapshot"),
            ("", "localhost:8080/?action=snapshot"),
            ("left", "localhost:8080/?action=snapshot"),
            ("/dev/v4l/by-path/pci-0000:00:14.0", "http://localhost/a=b"),
        ] {
            let streamer: Streamer =
                format!("{device}={url}").trim_start_matches('=').parse().unwrap();
            assert_eq!(streamer.device.unwrap_or_default(), device);
            assert_eq!(Ok(streamer.address), url.parse());
        }
    }
}
