//! Whether another program has a node open.
//!
//! The driver tells only whether some node of the card is open: its radio counts as its camera.

use std::os::unix::fs::MetadataExt;
use std::time::Duration;

use super::{Backoff, Hurry, Identity, discover};
use crate::system::processes;
use crate::v4l2::{Node, Users};

/// udev's helpers and the desktop open a new node for a moment, and are not its users.
const BRIEF_OPEN: Duration = Duration::from_millis(500);

/// `was_open_heard` is what inotify says, to a caller that has been listening.
pub fn of_node(device: &Identity, was_open_heard: Option<bool>, hurry: &Hurry) -> Users {
    let Ok(node) = Node::open_quietly(&device.node) else { return Users::None };
    let mut backoff = Backoff::within(BRIEF_OPEN);
    loop {
        let users = node.lower_priority().and_then(|()| node.other_users()).unwrap_or(Users::None);
        if users != Users::Some || node.has_buffers_in_use() {
            return users;
        }
        if hurry.is_set() || !backoff.pause() {
            break;
        }
    }
    // The node is opened again below, and inotify would merge the two closes into one.
    drop(node);
    // The service's sandbox hides other processes, and so does being a user.
    let heard = || was_open_heard.filter(|_| discover::card_has_other_nodes(device));
    let is_ours = is_open_in_a_process(device).or_else(heard).unwrap_or(true);
    if is_ours { Users::Some } else { Users::None }
}

/// None unless /proc shows who has the card.
fn is_open_in_a_process(device: &Identity) -> Option<bool> {
    let number = device.node.metadata().ok()?.rdev();
    let programs = processes::all().into_iter().filter(|process| !process.is_service());
    let open: Vec<_> = programs.map(|process| process.open_devices()).collect();
    let mut numbers = open.iter().flatten().flatten();
    if numbers.clone().any(|open| *open == number) {
        return Some(true);
    }
    let major = nix::sys::stat::major;
    let is_explained = numbers.any(|open| major(*open) == major(number));
    (is_explained && open.iter().all(Option::is_some) && processes::are_all_listed())
        .then_some(false)
}
