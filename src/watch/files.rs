//! Hears through `notify` of edits to profiles, and of programs that open and close nodes.

use std::fs;
use std::io::{Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};

use notify::event::{AccessKind, AccessMode};
use notify::{Config, EventKind, EventKindMask as Mask, INotifyWatcher, RecursiveMode, Watcher};

use super::Failure;
use super::scheduler::Event;
use crate::system::log::{self, Severity};

pub enum Notice {
    Node(PathBuf, Event),
    /// Something happened in or on the way to a watched folder.
    Folders,
}

/// Three watchers, since each must ask for no more than it needs if the service is to sleep:
/// reading a profile is no edit, and in `/etc` only a new entry matters.
pub struct FileWatch {
    nodes: INotifyWatcher,
    contents: INotifyWatcher,
    approaches: INotifyWatcher,
    /// The folders and files of interest, which need not exist.
    targets: Vec<PathBuf>,
    events: Receiver<notify::Result<notify::Event>>,
    /// Readable while there are events, for a loop that waits in `poll`.
    wake_up: UnixStream,
}

impl FileWatch {
    pub fn new() -> Result<Self, Failure> {
        let ((sender, events), (wake_up, waker)) = (channel(), UnixStream::pair()?);
        wake_up.set_nonblocking(true)?;
        waker.set_nonblocking(true)?;
        let watcher = |kinds| -> Result<_, Failure> {
            let (sender, mut waker) = (sender.clone(), waker.try_clone()?);
            // Either fails only if the loop has ended, or has been rung for already.
            let handler = move |event| drop((sender.send(event), waker.write(&[0])));
            Ok(INotifyWatcher::new(handler, Config::default().with_event_kinds(kinds))?)
        };
        let entries = Mask::CREATE | Mask::MODIFY_NAME;
        Ok(Self {
            nodes: watcher(Mask::ALL_ACCESS)?,
            contents: watcher(entries | Mask::REMOVE | Mask::MODIFY_META | Mask::ACCESS_CLOSE)?,
            approaches: watcher(entries)?,
            targets: Vec::new(),
            events,
            wake_up,
        })
    }

    pub fn watch_node(&mut self, node: &Path) -> notify::Result<()> {
        // The name may be left over from a node that is gone.
        let _ = self.nodes.unwatch(node);
        self.nodes.watch(node, RecursiveMode::NonRecursive)
    }

    /// Replaces all that was watched but the nodes.
    pub fn watch_folders(&mut self, folders: Vec<PathBuf>) {
        for watcher in [&mut self.contents, &mut self.approaches] {
            for watched in watcher.watched_paths().unwrap_or_default() {
                let _ = watcher.unwatch(&watched.path);
            }
        }
        self.targets =
            folders.into_iter().filter_map(|folder| std::path::absolute(folder).ok()).collect();
        for folder in &self.targets {
            // From the top down, so that a folder made meanwhile is either seen or heard of.
            let mut approached = None;
            while let Some(nearest) = folder
                .ancestors()
                .find(|path| path.is_dir())
                .filter(|path| approached != Some(*path))
            {
                watch(
                    if nearest == folder { &mut self.contents } else { &mut self.approaches },
                    nearest,
                );
                approached = Some(nearest);
            }
            if let Some(parent) = folder.parent().filter(|_| folder.is_symlink()) {
                watch(&mut self.approaches, parent);
            }
        }
    }

    /// A profile that is a link changes when its target does.
    pub fn watch_link_targets(&mut self, links: Vec<PathBuf>) {
        for target in
            links.into_iter().filter_map(|link| fs::canonicalize(link).ok()).filter(|t| t.is_file())
        {
            target.parent().into_iter().for_each(|folder| watch(&mut self.contents, folder));
            self.targets.push(target);
        }
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        while self.wake_up.read(&mut [0; 256]).is_ok_and(|length| length > 0) {}
        self.events.try_iter().filter_map(|event| self.notice(event)).collect()
    }

    fn notice(&self, event: notify::Result<notify::Event>) -> Option<Notice> {
        let event = match event {
            Ok(event) if !event.need_rescan() => event,
            _ => return Some(Notice::Folders),
        };
        let is_near = |path: &PathBuf| {
            self.targets
                .iter()
                .any(|target| target.starts_with(path) || path.parent() == Some(target))
        };
        if event.paths.iter().any(is_near) {
            return Some(Notice::Folders);
        }
        let happening = match event.kind {
            EventKind::Access(AccessKind::Open(_)) => Event::Opened,
            EventKind::Access(AccessKind::Close(mode)) => {
                Event::Closed { could_write: mode == AccessMode::Write }
            }
            _ => return None,
        };
        Some(Notice::Node(event.paths.into_iter().next()?, happening))
    }
}

fn watch(watcher: &mut INotifyWatcher, folder: &Path) {
    if let Err(error) = watcher.watch(folder, RecursiveMode::NonRecursive) {
        log::write(
            Severity::Warning,
            format_args!("edits under {} will go unnoticed: {error}", folder.display()),
        );
    }
}

impl AsFd for FileWatch {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.wake_up.as_fd()
    }
}
