//! Starts a stream, and leaves the video format as it was found.

use std::time::Duration;

use nix::errno::Errno;

use super::NoPicture;
use super::decode::Encoding;
use crate::control::{Id, State, Value};
use crate::device::{Access, Device, Error, Identity};
use crate::job;
use crate::profile::{Key, Setting};
use crate::reconcile::{OnError, Options, Report, Writes, reconcile};
use crate::text::Fault;
use crate::v4l2::{Capture, Format, Node, Queue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// More would not show in a terminal, and would cost time and memory.
    Small,
    /// Enough to set the focus by, and compressed by the camera where it can.
    Full,
}

impl Detail {
    fn size(self) -> (i64, i64) {
        match self {
            Self::Small => (640, 480),
            Self::Full => (1920, 1080),
        }
    }
}

impl From<Error> for NoPicture {
    fn from(error: Error) -> Self {
        match error {
            Error::Streaming | Error::Os(Errno::EBUSY) => Self::InUse,
            Error::Os(Errno::ENOSPC) => {
                Self::Failed("other streams take all of the USB bandwidth".into())
            }
            other => Self::Failed(other.to_string()),
        }
    }
}

/// The settings that put the format back.
#[derive(Default)]
pub struct FoundFormat(Vec<Setting>);

impl FoundFormat {
    pub fn restore(&mut self, identity: &Identity) -> Vec<Fault> {
        let settings = std::mem::take(&mut self.0);
        let report =
            if settings.is_empty() { Report::default() } else { apply(identity, &settings) };
        // An unplugged camera has no format to keep.
        if report.ended_by.is_none() && identity.node.exists() {
            report.errors()
        } else {
            Vec::new()
        }
    }
}

/// `found` is filled before the format is changed, so that it is put back even after a failure.
pub fn start(
    identity: &Identity,
    detail: Detail,
    found: &mut FoundFormat,
) -> Result<Capture, NoPicture> {
    let open = || {
        Node::open(&identity.node).map_err(|error| NoPicture::Failed(crate::text::cause(&error)))
    };
    let node = open()?;
    let queue =
        node.capabilities().ok().and_then(|own| own.queue()).filter(|queue| queue.is_capture());
    let queue = queue.ok_or(NoPicture::NoFormat)?;
    // Even a refused change of format would renegotiate with a USB camera under its stream.
    if identity
        .nodes()
        .iter()
        .flat_map(|path| Node::open_quietly(path))
        .any(|node| node.has_buffers_in_use())
    {
        return Err(NoPicture::InUse);
    }
    // Elsewhere a format may be part of a pipeline, or reset controls, or be another program's.
    let present = node.format(queue)?;
    let is_kept = !identity.is_uvc() && Encoding::of(present.fourcc).is_some();
    let wanted = if is_kept { present } else { choose(&node, queue, detail)? };
    drop(node);
    if wanted != present {
        let mut device = job::open(identity, Access::Unattended(Duration::from_secs(2)))
            .map_err(|r| failure(&r))?;
        let (mut change, goal) = (Vec::new(), video_values(wanted));
        for id in [Id::PIXEL_FORMAT, Id::FRAME_SIZE, Id::FRAME_RATE] {
            let Some(control) = device.describe(id, &State::new())? else { continue };
            let setting = |value: &Value| Setting::new(Key::Id(id), control.literal(value));
            found.0.extend(device.read(&[&control])?.iter().map(setting));
            change.extend(goal.get(&id).map(setting));
        }
        // A driver may adjust the size, and whatever it settles on will do.
        reconcile(&mut device, &change, Options::new(Writes::Differing, OnError::KeepGoing));
    }
    let node = open()?;
    Encoding::of(node.format(queue)?.fourcc).ok_or(NoPicture::NoFormat)?;
    Ok(Capture::start(node, queue)?)
}

fn apply(identity: &Identity, settings: &[Setting]) -> Report {
    let options = Options::new(Writes::Differing, OnError::KeepGoing);
    let opened = job::open(identity, Access::Unattended(Duration::from_secs(2)));
    opened.map_or_else(|report| *report, |mut device| reconcile(&mut device, settings, options))
}

fn failure(report: &Report) -> NoPicture {
    NoPicture::Failed(crate::text::listed(report.errors()))
}

fn video_values(Format { fourcc, width, height }: Format) -> State {
    [(Id::PIXEL_FORMAT, Value::Int(fourcc.into())), (Id::FRAME_SIZE, Value::Area { width, height })]
        .into()
}

fn choose(node: &Node, queue: Queue, detail: Detail) -> Result<Format, NoPicture> {
    let (present, mut offers) = (node.format(queue)?, Vec::new());
    for fourcc in
        node.pixel_formats(queue)?.into_iter().filter(|&fourcc| Encoding::of(fourcc).is_some())
    {
        let sizes = node.frame_sizes(fourcc)?;
        offers.extend(sizes.is_empty().then_some(Format { fourcc, ..present }));
        offers.extend(sizes.iter().map(|size| Format {
            fourcc,
            width: size.width.nearest(detail.size().0) as u32,
            height: size.height.nearest(detail.size().1) as u32,
        }));
    }
    best(offers, detail).ok_or(NoPicture::NoFormat)
}

/// In colour, and the largest up to the preferred size, or else the smallest.
fn best(offers: Vec<Format>, detail: Detail) -> Option<Format> {
    let (width, height) = detail.size();
    offers.into_iter().min_by_key(|offer| {
        let encoding = Encoding::of(offer.fourcc);
        let (is_grey, is_jpeg) =
            (encoding == Some(Encoding::Grey), encoding == Some(Encoding::Jpeg));
        let excess = i64::from(offer.width) * i64::from(offer.height) - width * height;
        (is_grey, detail == Detail::Full && !is_jpeg, excess > 0, excess.abs(), is_jpeg)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_gets_a_small_colour_format_and_a_browser_a_large_jpeg() {
        let offer = |name: &[u8; 4], width, height| Format {
            fourcc: u32::from_le_bytes(*name),
            width,
            height,
        };
        let mut offers = vec![
            offer(b"YUYV", 640, 480),
            offer(b"MJPG", 640, 480),
            offer(b"YUYV", 320, 240),
            offer(b"MJPG", 1280, 720),
            offer(b"NV12", 3840, 2160),
            offer(b"GREY", 640, 480),
        ];
        assert_eq!(best(offers.clone(), Detail::Full), Some(offer(b"MJPG", 1280, 720)));
        while !offers.is_empty() {
            assert_eq!(
                best(offers.iter().rev().copied().collect(), Detail::Small),
                Some(offers.remove(0))
            );
        }
    }
}
