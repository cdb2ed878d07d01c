//! `alias`: gives a camera a lasting name, or takes it away.

use std::path::PathBuf;
use std::time::Duration;

use super::Result;
use crate::alias::{self, Aliases, Mismatch};
use crate::device::{Backoff, Identity, discover, links};
use crate::profile::Alias;
use crate::store::{Reader, Store, Tie, User};
use crate::system::service;
use crate::text::{Fault, quoted};

/// udev may be busy with other devices.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub struct Named {
    pub camera: Identity,
    /// What the camera is called now.
    pub alias: Option<String>,
    pub link: Option<PathBuf>,
    /// The file that has the key; after a removal, the one that had it.
    pub file: Option<PathBuf>,
    pub has_changed: bool,
    /// Why the name or the link is not as was asked, though the file is written.
    pub failures: Vec<Fault>,
    pub warnings: Vec<Fault>,
}

pub fn alias(store: &Store, camera: &Identity, name: &str, tie: Tie) -> Result<Named> {
    let name = name.trim();
    Alias::check_name(name)?;
    if discover::is_node_name(name) {
        return Err(Fault::new(format!("{name} is the name of a node"))
            .help("choose another")
            .into());
    }
    // A profile that matches twins is the first one's.
    let holder = Aliases::in_force(&store.profiles_with_alias()).find(name).ok().flatten();
    if let Some(other) = holder.filter(|it| it.first_node() != camera.first_node()) {
        let fault = Fault::new(format!("{other} has the alias {}", quoted(name)));
        return Err(fault.help("choose another name, or give that camera another first").into());
    }
    let (file, written) = store.set_alias(camera, &discover::attached()?, name, tie)?;
    if makes_links(store) {
        alias::forget_refusal(camera);
    }
    let mut named = outcome(store, camera, Some(name), Some(file), !written.files.is_empty());
    named.warnings.extend(why_no_link(store));
    Ok(named)
}

pub fn remove_alias(store: &Store, camera: &Identity) -> Result<Named> {
    store.read(&[])?;
    let file = store.remove_alias(camera, &discover::attached()?)?.files.pop();
    let has_changed = file.is_some();
    Ok(outcome(store, camera, None, file, has_changed))
}

fn outcome(
    store: &Store,
    camera: &Identity,
    wanted: Option<&str>,
    file: Option<PathBuf>,
    has_changed: bool,
) -> Named {
    let mut failures = renew_links(store, camera);
    let files = store.profiles_with_alias();
    let alias = Aliases::in_force(&files).of(camera);
    if let Some(other) = alias.filter(|it| Some(it.name.as_str()) != wanted) {
        let fault = Fault::new(format!("{camera} still has the alias {}", quoted(&other.name)));
        failures.push(fault.at(&other.place).help("remove this line"));
    }
    let link = alias.map(|alias| links::of_alias(&alias.name));
    Named {
        camera: camera.clone(),
        alias: alias.map(|alias| alias.name.clone()),
        link: link.filter(|link| links::to(camera, links::BY_ALIAS).contains(link)),
        file,
        has_changed,
        failures,
        warnings: Vec::new(),
    }
}

/// Brings the link of `camera` into line with the profiles, or says why it is not.
pub(super) fn renew_links(store: &Store, camera: &Identity) -> Vec<Fault> {
    // Given folders may be only a part of what udev reads.
    let files = Store::of_process(&[]).profiles_with_alias();
    let aliases = Aliases::of_system(&files);
    if !makes_links(store) || aliases.mismatch(camera).is_none() {
        return Vec::new();
    }
    if let Err(fault) = links::renew(camera) {
        return vec![fault.help(format!("run `{}`", alias::RENEW_COMMAND))];
    }
    let mut backoff = Backoff::within(LONGEST_WAIT);
    while matches!(aliases.mismatch(camera), Some(Mismatch::Stale(_))) && backoff.pause() {}
    aliases
        .mismatch(camera)
        .map(|(Mismatch::Stale(it) | Mismatch::Taken(it))| it)
        .into_iter()
        .collect()
}

fn makes_links(store: &Store) -> bool {
    why_no_link(store).is_none()
}

fn why_no_link(store: &Store) -> Option<Fault> {
    let (why, help) = match store.own_folder().map(|folder| store.reader_of(folder)) {
        _ if store.user() != User::Root => ("a link needs root", "run it with sudo"),
        Ok(Reader::System) if service::is_rule_installed() => return None,
        Ok(Reader::System) => ("no udev rule is installed", "run `sudo v4l2-profile setup`"),
        _ => ("no udev rule reads this folder", "leave out --profile-dir"),
    };
    Some(Fault::new(format!("the alias serves only -d, since {why}")).help(help))
}
