//! The thread that turns frames into the picture on the screen.

use std::sync::mpsc::Sender;
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::decode::{Encoding, decode};
use super::meter::Meter;
use super::picture::{Encoder, Picture};
use super::state::Preview;
use super::stream::{self, FoundFormat, NoPicture};
use super::task::CameraTask;
use super::{Shared, lock};
use crate::device::Identity;
use crate::text::Fault;

/// How soon the thread notices that it is to stop.
const TICK: Duration = Duration::from_millis(100);
/// A terminal, and more so an SSH link, gains nothing from more than about 15 pictures a second.
const BETWEEN_PICTURES: Duration = Duration::from_millis(60);

/// Gives what went wrong in putting the video format back.
pub fn run(
    identity: &Identity,
    encoder: Encoder,
    shared: &Shared,
    tasks: &Sender<CameraTask>,
) -> Vec<Fault> {
    let mut faults = Vec::new();
    while !lock(&shared.state).is_over() {
        if !is_wanted(shared) {
            sleep(TICK);
            continue;
        }
        let mut found = FoundFormat::default();
        let ending = show(identity, encoder, shared, tasks, &mut found);
        faults = found.restore(identity);
        *lock(&shared.picture) = None;
        shared.update(|state| {
            if let (Err(why), Preview::Wanted(_)) = (ending, &state.preview) {
                state.preview = Preview::Off(why.to_string());
            }
        });
    }
    faults
}

fn is_wanted(shared: &Shared) -> bool {
    let state = lock(&shared.state);
    !state.is_over() && matches!(state.preview, Preview::Wanted(_))
}

fn show(
    identity: &Identity,
    encoder: Encoder,
    shared: &Shared,
    tasks: &Sender<CameraTask>,
    found: &mut FoundFormat,
) -> Result<(), NoPicture> {
    let mut capture = stream::start(identity, found)?;
    let _ = tasks.send(CameraTask::StreamStarted);
    let (format, stride) = (capture.format, capture.stride);
    let encoding = Encoding::of(format.fourcc).ok_or(NoPicture::NoFormat)?;
    let name = format!(
        "{}x{} {}",
        format.width,
        format.height,
        String::from_utf8_lossy(&format.fourcc.to_le_bytes())
    );

    let (mut meter, mut next) = (Meter::default(), Instant::now());
    while is_wanted(shared) {
        let is_due = || next <= Instant::now();
        let take = |bytes: &[u8]| {
            is_due().then(|| decode(encoding, bytes, (format.width, format.height), stride))
        };
        let Some(image) = capture.next_frame(TICK, take)?.flatten().flatten() else { continue };
        next = Instant::now() + BETWEEN_PICTURES;
        let area = lock(&shared.state).layout().picture.as_size();
        let picture =
            Picture { figures: meter.measure(&image), cells: encoder.encode(&image, area) };
        *lock(&shared.picture) = Some(picture);
        shared.update(|state| {
            if let Preview::Wanted(shown) = &mut state.preview {
                *shown = Some(name.clone());
            }
        });
    }
    Ok(())
}
