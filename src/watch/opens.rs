//! Hears through inotify of programs that open and close a camera's nodes, and of a change in
//! who may. The worker reads it itself, so that it can tell its own opens from those of others.

use std::os::fd::{AsFd, BorrowedFd};
use std::path::PathBuf;

use nix::errno::Errno;
use nix::sys::inotify::{AddWatchFlags as Mask, InitFlags, Inotify, WatchDescriptor};

use super::scheduler::Event;

pub struct OpenWatch {
    inotify: Inotify,
    nodes: Vec<PathBuf>,
    /// A node that may not be read cannot be watched, so until then its folder is.
    folder: Option<WatchDescriptor>,
}

impl OpenWatch {
    pub fn new(nodes: &[PathBuf]) -> nix::Result<Self> {
        let inotify = Inotify::init(InitFlags::IN_CLOEXEC | InitFlags::IN_NONBLOCK)?;
        let mut watch = Self { inotify, nodes: nodes.to_vec(), folder: None };
        watch.arm().map(|()| watch)
    }

    pub fn has_access(&self) -> bool {
        self.folder.is_none()
    }

    fn arm(&mut self) -> nix::Result<()> {
        let mask = Mask::IN_OPEN | Mask::IN_CLOSE | Mask::IN_ATTRIB;
        let mut watches = self.nodes.iter().map(|node| self.inotify.add_watch(node, mask));
        match (watches.try_for_each(|watch| watch.map(drop)), self.folder) {
            (Err(Errno::EACCES), None) => {
                let folder = self.nodes[0].parent().ok_or(Errno::EACCES)?;
                self.folder = Some(self.inotify.add_watch(folder, Mask::IN_ATTRIB)?);
                // Access may have come before the folder was watched.
                self.arm()
            }
            (Err(Errno::EACCES), Some(_)) => Ok(()),
            (Ok(()), Some(folder)) => {
                self.folder = None;
                self.inotify.rm_watch(folder)
            }
            (watched, _) => watched,
        }
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        let batches = std::iter::from_fn(|| self.inotify.read_events().ok());
        let masks: Vec<_> = batches.flatten().map(|event| event.mask).collect();
        if masks.iter().any(|mask| mask.contains(Mask::IN_ATTRIB)) {
            // Fails when the node has gone, which udev reports.
            let _ = self.arm();
        }
        let event = |mask: Mask| match mask {
            _ if mask.intersects(Mask::IN_OPEN | Mask::IN_Q_OVERFLOW) => Some(Event::Opened),
            _ if mask.intersects(Mask::IN_CLOSE) => {
                Some(Event::Closed { could_write: mask.contains(Mask::IN_CLOSE_WRITE) })
            }
            _ => None,
        };
        masks.into_iter().filter_map(event).collect()
    }

    /// The events but for the last `count` that equal `own`, which we have just caused.
    pub fn take_events_of_others(&mut self, own: Event, count: usize) -> Vec<Event> {
        let mut events = self.take_events();
        for _ in 0..count {
            events.iter().rposition(|event| *event == own).map(|index| events.remove(index));
        }
        events
    }
}

impl AsFd for OpenWatch {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.inotify.as_fd()
    }
}
