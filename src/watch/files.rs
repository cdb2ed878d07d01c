//! Hears through `notify` of edits to profiles, and of the system's runs.

use std::fs;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};

use notify::{Config, EventKindMask as Mask, INotifyWatcher, RecursiveMode, Watcher};

use super::Failure;
use super::inbox::Inbox;
use crate::system::folders;
use crate::system::log::{self, Severity};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// Something happened in or on the way to a watched folder.
    Folders,
    /// A choice of preset is written in one step, so there is nothing to wait for.
    Presets,
    SystemRan,
}

/// Two watchers, since each must ask for no more than it needs if the service is to sleep:
/// reading a profile is no edit, and in `/etc` only a new entry matters.
pub struct FileWatch {
    contents: INotifyWatcher,
    approaches: INotifyWatcher,
    /// The folders and files of interest, which need not exist.
    targets: Vec<PathBuf>,
    choices: Vec<PathBuf>,
    events: Inbox<notify::Result<notify::Event>>,
}

impl FileWatch {
    pub fn new(choices: Vec<PathBuf>) -> Result<Self, Failure> {
        let events = Inbox::new()?;
        let watcher = |kinds| {
            let sender = events.sender();
            INotifyWatcher::new(
                move |event| sender.send(event),
                Config::default().with_event_kinds(kinds),
            )
        };
        let entries = Mask::CREATE | Mask::MODIFY_NAME;
        Ok(Self {
            contents: watcher(entries | Mask::REMOVE | Mask::MODIFY_META | Mask::ACCESS_CLOSE)?,
            approaches: watcher(entries)?,
            targets: Vec::new(),
            choices,
            events,
        })
    }

    /// Replaces all that was watched.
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
            self.watch_file(target);
        }
    }

    /// Through its folder, since a file may be replaced.
    pub fn watch_file(&mut self, file: PathBuf) {
        file.parent().into_iter().for_each(|folder| watch(&mut self.contents, folder));
        self.targets.push(file);
    }

    pub fn take_notices(&mut self) -> Vec<Notice> {
        self.events.take().into_iter().filter_map(|event| self.notice(event)).collect()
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
        let is_stamp = |path: &PathBuf| path.parent() == Some(Path::new(folders::SYSTEM_RUNS));
        let path = event.paths.iter().find(|path| is_near(path))?;
        Some(match path {
            _ if is_stamp(path) => Notice::SystemRan,
            _ if self.choices.iter().any(|folder| path.starts_with(folder)) => Notice::Presets,
            _ => Notice::Folders,
        })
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
        self.events.as_fd()
    }
}
