//! Whether each camera has the link that its alias promises.

use super::{Machine, Remark};
use crate::alias::{Aliases, Mismatch};
use crate::device::{Identity, links};
use crate::text::Fault;

pub fn judge(machine: &Machine) -> Vec<Remark> {
    // The profiles that udev goes by have not been read.
    if machine.has_given_folders {
        return Vec::new();
    }
    let (system, own) = (Aliases::of_system(&machine.files), Aliases::in_force(&machine.files));
    let remark = |device: &Identity| match (system.mismatch(device), system.of(device)) {
        (Some(Mismatch::Taken(fault) | Mismatch::Stale(fault)), _) => {
            Some(Remark::finding("alias", fault))
        }
        (None, Some(alias)) => {
            let link = links::of_alias(&alias.name);
            Some(Remark::fine("alias", format!("{} leads to {device}", link.display())))
        }
        (None, None) => own.of(device).map(|alias| {
            let message =
                format!("the alias {} serves only -d, since a link needs root", alias.name);
            Remark::note("alias", Fault::new(message).at(&alias.place))
        }),
    };
    machine.devices().filter_map(remark).collect()
}
