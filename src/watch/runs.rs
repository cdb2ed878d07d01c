//! The service's runs on one camera, and which of them are worth a line in the log.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::cache::ProfileCache;
use super::inbox::Sender;
use super::worker::Message;
use crate::device::{Error, Identity};
use crate::job::unattended::{self, History};
use crate::job::{CameraReport, Trigger, stamp};
use crate::reconcile::Outcome;
use crate::store::CameraProfiles;
use crate::system::log::{self, Severity};
use crate::text::Fault;

pub struct Finished {
    pub trigger: Trigger,
    pub profiles: CameraProfiles,
    /// None if it was left for later.
    pub run: Option<CameraReport>,
}

/// None if nothing is wanted of the camera, or no thread can be had.
pub fn start_run(
    camera: &Identity,
    cache: &Arc<ProfileCache>,
    trigger: Trigger,
    history: History,
    worker: Sender<Message>,
) -> Option<JoinHandle<()>> {
    let profiles = Some(cache.wanted(camera)).filter(|profiles| !profiles.is_empty())?;
    let (device, cache) = (camera.clone(), Arc::clone(cache));
    let started = thread::Builder::new().spawn(move || {
        let history = History { last_valid: cache.last_valid(&device), ..history };
        let run = unattended::run(&device, &profiles, trigger, &history);
        run.iter().for_each(|run| cache.note_valid(&device, &run.report.items));
        let has_written = run.as_ref().is_some_and(|run| run.report.has_written());
        // A user's service has its own repeats, and leaves the system's enforced values alone.
        if has_written && !matches!(trigger, Trigger::Repeat | Trigger::Drift) {
            stamp::note_run(&device);
        }
        worker.send(Message::Finished(Finished { trigger, profiles, run }.into()));
    });
    let report = |error: &_| {
        log::write(Severity::Error, format_args!("{camera}: {trigger}: failed: {error}"))
    };
    started.inspect_err(report).ok()
}

#[derive(Debug, Default)]
pub struct RunLog {
    last_errors: Vec<Fault>,
}

impl RunLog {
    pub fn write(&mut self, mut run: CameraReport, trigger: Trigger) {
        // A change that called for no write has left the other differences alone, on purpose.
        if run.report.is_dry_run {
            run.report.items.retain(|item| item.outcome != Outcome::Pending);
        }
        let is_locked_out = run.report.ended_by == Some(Error::RecordPriority);
        let errors = run.report.errors();
        let is_news = match trigger {
            Trigger::AfterRule => false,
            Trigger::Drift => run.report.has_written() || is_locked_out,
            // A repeat that fails in a new way, or that ends a failure.
            Trigger::Repeat => {
                errors != self.last_errors
                    && (!errors.is_empty() || run.report.overridden.is_empty())
            }
            _ => true,
        };
        if is_news {
            run.notes.extend(
                is_locked_out
                    .then(|| "the values will be written when that program has ended".into()),
            );
            unattended::log(&run, trigger);
            self.last_errors = errors;
        }
    }
}
