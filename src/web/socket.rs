//! One page's WebSocket to one camera.
//!
//! Each kind of news is a latest value and never a queue, so a slow page costs the others nothing.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::ws::{Message, WebSocket};
use serde_json::Value;
use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, MissedTickBehavior, interval, timeout};

use super::limits::SILENCE;
use super::message::{self, Request};
use super::sessions::Shared;
use crate::ops;
use crate::profile::NO_PRESET;
use crate::session::row::Change;
use crate::session::{Notice, Task};
use crate::text::listed;

const BETWEEN_PINGS: Duration = Duration::from_secs(1);
/// Frames that may be on their way at once.
const MOST_AHEAD: u8 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interest {
    Frames,
    /// Also the controls and the measurements.
    Everything,
}

struct Page {
    socket: WebSocket,
    shared: Arc<Shared>,
    interest: Interest,
    /// The frames that it has asked for and not yet been sent.
    wanted: u8,
    /// The number of its last `set`.
    heard: u64,
    notices: mpsc::Sender<Notice>,
}

/// A browser shows a script nothing of a refused upgrade, so a refusal comes as a message.
pub async fn serve(mut socket: WebSocket, joined: ops::Result<Arc<Shared>>, interest: Interest) {
    match joined {
        Ok(shared) => {
            let (notices, replies) = mpsc::channel(4);
            Page { socket, shared, interest, wanted: 0, heard: 0, notices }.serve(replies).await;
        }
        Err(error) => {
            let refusal = message::refusal(&listed(error.faults()));
            let _ = timeout(SILENCE, socket.send(refusal.to_string().into())).await;
            // To close with its messages unread would reset the connection, and lose ours.
            let _ = timeout(BETWEEN_PINGS, async { while socket.recv().await.is_some() {} }).await;
        }
    }
}

impl Page {
    /// Until the page or the camera has gone.
    async fn serve(mut self, mut replies: mpsc::Receiver<Notice>) -> Option<()> {
        let feed = Arc::clone(&self.shared.feed);
        let (mut view, mut picture) = (self.shared.view.subscribe(), feed.picture.subscribe());
        view.mark_changed();
        picture.mark_changed();
        let mut figures = (self.interest == Interest::Everything).then(|| {
            feed.gauge.expect_change();
            feed.gauge.figures.subscribe()
        });
        let (mut frames, mut pings, mut last_sign) =
            (None, interval(BETWEEN_PINGS), Instant::now());
        pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            frames = (self.wanted > 0).then(|| frames.unwrap_or_else(|| feed.jpeg.subscribe()));
            tokio::select! {
                received = self.socket.recv() => {
                    last_sign = Instant::now();
                    self.hear(received?.ok()?).await?;
                }
                jpeg = next(&mut frames) => {
                    self.wanted -= 1;
                    self.send(Message::Binary(jpeg)).await?;
                }
                _ = view.changed() => self.show_view().await?,
                _ = picture.changed() => {
                    let news = message::picture(&picture.borrow_and_update());
                    self.tell(news).await?;
                }
                measured = next(&mut figures) => self.tell(measured.as_ref().map(message::figures)).await?,
                notice = replies.recv() => self.tell(notice.as_ref().map(message::notice)).await?,
                _ = pings.tick() => {
                    (last_sign.elapsed() < SILENCE).then_some(())?;
                    self.send(Message::Ping(Bytes::new())).await?;
                }
            }
        }
    }

    async fn hear(&mut self, received: Message) -> Option<()> {
        if let Message::Text(text) = received {
            self.obey(serde_json::from_str(&text).ok()?).await?;
        }
        // A browser that has vanished answers no ping, and so stops looking.
        if self.wanted > 0 {
            self.shared.look();
        }
        Some(())
    }

    async fn obey(&mut self, request: Request) -> Option<()> {
        let notices = self.notices.clone();
        let reply = move |notice: Option<Notice>| drop(notice.map(|it| notices.try_send(it)));
        match request {
            Request::Next => self.wanted = MOST_AHEAD.min(self.wanted + 1),
            Request::Rest => self.wanted = 0,
            Request::Retry => self.shared.feed.allow_another_try(),
            Request::Measure => self.shared.feed.gauge.expect_change(),
            Request::Undo => self.shared.perform(Task::Undo, reply),
            Request::Save { preset } => self.shared.perform(Task::Save { preset }, reply),
            Request::Choose { preset } => {
                self.shared.perform(Task::ChoosePreset(preset.unwrap_or(NO_PRESET.into())), reply);
            }
            Request::Set { number, name, literal, may_switch } => {
                self.heard = number;
                let objection = match self.shared.change(&name, &literal) {
                    Change::Switch { .. } if !may_switch => Some(message::offer(&name, &literal)),
                    Change::Write(values) | Change::Switch { values, .. } => {
                        self.shared.write(values, reply);
                        return Some(());
                    }
                    Change::Refused(why) => Some(message::notice(&Notice::Problem(why))),
                    Change::Nothing => None,
                };
                self.show_view().await?;
                self.tell(objection).await?;
            }
        }
        Some(())
    }

    async fn show_view(&mut self) -> Option<()> {
        let view = self.shared.view()?;
        let is_wanted = self.interest == Interest::Everything;
        self.tell(is_wanted.then(|| message::view(&view, self.heard))).await
    }

    async fn tell(&mut self, news: Option<Value>) -> Option<()> {
        let Some(news) = news else { return Some(()) };
        self.send(news.to_string().into()).await
    }

    async fn send(&mut self, message: Message) -> Option<()> {
        timeout(SILENCE, self.socket.send(message)).await.ok()?.ok()
    }
}

/// Never comes without a subscription.
async fn next<T: Clone>(subscription: &mut Option<watch::Receiver<T>>) -> T {
    if let Some(receiver) = subscription
        && receiver.changed().await.is_ok()
    {
        return receiver.borrow_and_update().clone();
    }
    std::future::pending().await
}
