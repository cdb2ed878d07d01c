//! The answer to the udev rule, which asks at each event whether a node gets a link.

use std::path::Path;

use super::claims::{self, Answer};
use super::{Aliases, taken};
use crate::device::{Identity, NodeKind, picture};
use crate::profile::{MatchKey, Profile};
use crate::store::Store;
use crate::system::log::{self, Severity};
use crate::text::Fault;

/// The alias of `node`, if it is to have the link. No device is opened.
///
/// Faults of the profiles are left for the run that applies them to log.
pub fn link_for(store: &Store, node: &Path) -> Result<Option<String>, Fault> {
    let Some(device) = picture::of_event(node)? else { return Ok(None) };
    let files = store.profiles_with_alias();
    let aliases = Aliases::of_system(&files);
    let device = with_likely_driver(device, &aliases);
    let profile = aliases.profile_of(&device);
    let Some((profile, alias)) = profile.and_then(|it| Some((it, it.alias.as_ref()?))) else {
        claims::release(node);
        return Ok(None);
    };
    let wants = |other: &Identity| aliases.wanted_for(other).is_some_and(|it| it.is(&alias.name));
    let answer = claims::claim(&device, profile, wants)?;
    if answer == Answer::Refused {
        log::write(Severity::Error, taken(alias, &device));
    }
    Ok((answer == Answer::Granted).then(|| alias.name.clone()))
}

/// A video node's driver may call itself otherwise than sysfs does, and says so only when opened.
/// So a profile that has the card's whole name is believed about the driver.
fn with_likely_driver(device: Identity, aliases: &Aliases<'_>) -> Identity {
    let driver_in = |profile: &&Profile| {
        let matcher = profile.matcher.as_ref()?;
        let is_named = matcher.patterns(MatchKey::Name)?.iter().all(|name| !name.contains('*'));
        let is_only_doubt = matcher.mismatches(&device, &aliases.host).eq([MatchKey::Driver]);
        matcher.patterns(MatchKey::Driver)?.first().filter(|_| is_named && is_only_doubt).cloned()
    };
    let is_known = device.is_uvc() || device.kind == NodeKind::Subdev;
    let driver = aliases.profiles.iter().rev().filter(|_| !is_known).find_map(driver_in);
    Identity { driver: driver.unwrap_or_else(|| device.driver.clone()), ..device }
}
