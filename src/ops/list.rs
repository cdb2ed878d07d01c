//! `list`: the devices, none of which is asked for a value.

use std::path::PathBuf;

use super::Result;
use crate::alias::Aliases;
use crate::device::{Identity, discover, links, select};
use crate::profile::Selection;
use crate::store::{CameraProfiles, PresetState, Store};
use crate::text::Fault;

#[derive(Debug)]
pub struct Listed {
    pub devices: Vec<ListedDevice>,
    pub warnings: Vec<Fault>,
}

#[derive(Debug)]
pub struct ListedDevice {
    pub identity: Identity,
    pub has_controls: bool,
    pub alias: Option<String>,
    /// Those in `/dev/v4l`: by alias, by id and by path.
    pub links: Vec<PathBuf>,
    pub selection: Selection,
    pub presets: PresetState,
}

pub fn list(store: &Store) -> Result<Listed> {
    let files = store.read(&[])?;
    let aliases = Aliases::in_force(&files);
    let described = |identity: Identity| {
        let wanted = CameraProfiles::matching(&files, &identity);
        ListedDevice {
            has_controls: select::has_controls(&identity),
            alias: aliases.of(&identity).map(|alias| alias.name.clone()),
            links: links::FOLDERS.iter().flat_map(|folder| links::to(&identity, folder)).collect(),
            presets: wanted.preset_state(&identity),
            selection: wanted.selection,
            identity,
        }
    };
    let devices = discover::attached()?.into_iter().map(described).collect();
    Ok(Listed { devices, warnings: files.faults().0 })
}
