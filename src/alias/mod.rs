//! Lasting names: which camera has which alias, and whether udev's links agree.
//!
//! udev makes the links. For each event its rule asks [`rule::link_for`].

mod claims;
pub mod rule;

use std::path::PathBuf;

pub use claims::forget_refusal;

use crate::device::{Identity, discover, links, picture, select};
use crate::profile::{Alias, Profile};
use crate::store::{ProfileFiles, Store};
use crate::system::host_name;
use crate::text::{Fault, quoted};

/// Makes udev look at every camera again.
pub const RENEW_COMMAND: &str = "sudo udevadm trigger --subsystem-match=video4linux";

/// The profiles that have an alias, the weakest first.
pub struct Aliases<'a> {
    profiles: Vec<&'a Profile>,
    host: String,
}

/// What is wrong with the links of one camera.
#[derive(Debug)]
pub enum Mismatch {
    /// Another camera had the alias first.
    Taken(Fault),
    /// udev has not looked since the profiles changed.
    Stale(Fault),
}

impl<'a> Aliases<'a> {
    /// Those that serve `-d`.
    pub fn in_force(files: &'a ProfileFiles) -> Self {
        Self::new(files.profiles().map(|profile| &**profile))
    }

    /// Those that udev makes links for.
    pub fn of_system(files: &'a ProfileFiles) -> Self {
        let system = files.files.iter().filter(|file| file.is_system);
        Self::new(system.filter_map(|file| file.profile.as_deref().ok()))
    }

    fn new(profiles: impl Iterator<Item = &'a Profile>) -> Self {
        Self { profiles: profiles.filter(|it| it.alias.is_some()).collect(), host: host_name() }
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.profiles.iter().filter_map(|profile| Some(profile.alias.as_ref()?.name.as_str()))
    }

    /// The profiles that give a camera this name.
    pub fn giving(&self, name: &str) -> impl Iterator<Item = &'a Profile> {
        self.profiles.iter().copied().filter(|it| it.alias.as_ref().is_some_and(|it| it.is(name)))
    }

    /// The last profile that matches decides. One for a whole USB device names its colour camera.
    fn profile_of(&self, device: &Identity) -> Option<&'a Profile> {
        let last = |device: &Identity| {
            self.profiles.iter().copied().rfind(|profile| profile.matches(device, &self.host))
        };
        let profile = last(device)?;
        let is_for_better =
            picture::better_siblings(device).iter().any(|it| last(it) == Some(profile));
        (!is_for_better).then_some(profile)
    }

    /// What the profiles call `device`, though they may call its twin the same.
    pub fn wanted_for(&self, device: &Identity) -> Option<&'a Alias> {
        self.profile_of(device)?.alias.as_ref()
    }

    /// The alias of `device`, unless a twin had it first.
    pub fn of(&self, device: &Identity) -> Option<&'a Alias> {
        let profile = self.profile_of(device)?;
        profile.alias.as_ref().filter(|_| !claims::was_refused(device, profile))
    }

    /// The camera called `name`. None if that is no alias.
    pub fn find(&self, name: &str) -> Result<Option<Identity>, Fault> {
        let link = Alias::check_name(name).is_ok().then(|| links::of_alias(name));
        let linked = link.filter(|link| link.exists()).map(|link| discover::at_path(&link));
        if self.giving(name).next().is_none() {
            return linked.transpose();
        }
        let attached = discover::attached()?;
        let named = attached.iter().filter(|it| self.of(it).is_some_and(|alias| alias.is(name)));
        let doubt = format!("the alias {} fits several devices", quoted(name));
        let device = select::one_of(named.collect(), &doubt)?.ok_or_else(|| {
            let fault = Fault::new(format!("the camera {} is not attached", quoted(name)));
            let alias = self.giving(name).last().and_then(|profile| profile.alias.as_ref());
            fault.help(format!(
                "its [match] is in {}",
                alias.map_or(String::new(), |it| it.place.to_string())
            ))
        })?;
        Ok(Some(Identity { node: picture::node(device), ..device.clone() }))
    }

    /// None if the links of `device` are as these profiles say.
    pub fn mismatch(&self, device: &Identity) -> Option<Mismatch> {
        let present = links::to(device, links::BY_ALIAS);
        let wanted = self.wanted_for(device);
        let stale = |message| {
            Some(Mismatch::Stale(Fault::new(message).help(format!("run `{RENEW_COMMAND}`"))))
        };
        let link: Option<PathBuf> = wanted.map(|alias| links::of_alias(&alias.name));
        if let Some(old) = present.iter().find(|old| Some(*old) != link.as_ref()) {
            return stale(format!("{} leads to {device}, but no profile says so", old.display()));
        }
        let (alias, link) = wanted.zip(link).filter(|_| present.is_empty())?;
        match self.of(device) {
            None => Some(Mismatch::Taken(taken(alias, device))),
            Some(_) => match discover::at_path(&link) {
                Ok(holder) if self.of(&holder).is_some_and(|it| it.is(&alias.name)) => {
                    Some(Mismatch::Taken(taken(alias, device)))
                }
                _ => stale(format!("{device} lacks its link {}", link.display())),
            },
        }
    }
}

fn taken(alias: &Alias, device: &Identity) -> Fault {
    let name = quoted(&alias.name);
    let message =
        format!("{device} gets no link: the alias {name} fits another camera, which had it first");
    let node = device.node.display();
    let help = format!("give each its own, as with `sudo v4l2-profile alias NAME -d {node}`");
    Fault::new(message).at(&alias.place).help(help)
}

/// The device that `-d` names. A node's own name goes before an alias, and that before the rest.
pub fn select(store: &Store, wanted: &str) -> Result<Identity, Fault> {
    let may_be_alias = Alias::check_name(wanted.trim()).is_ok() && !discover::is_node_name(wanted);
    let named = if may_be_alias {
        Aliases::in_force(&store.profiles_with_alias()).find(wanted.trim())?
    } else {
        None
    };
    named.map_or_else(|| select::find(wanted), Ok)
}
