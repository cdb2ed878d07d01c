//! Inputs, pixel formats, frame sizes and frame rates.

use nix::errno::Errno;

use super::sys::{self, Plain};
use super::{Error, Node, Result};
use crate::control::Range;
use crate::control::video::Sizes;

/// The buffer type of a video node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Queue {
    Capture = sys::BUF_TYPE_VIDEO_CAPTURE,
    CapturePlanes = sys::BUF_TYPE_VIDEO_CAPTURE_MPLANE,
    Output = sys::BUF_TYPE_VIDEO_OUTPUT,
    OutputPlanes = sys::BUF_TYPE_VIDEO_OUTPUT_MPLANE,
}

impl Queue {
    pub fn has_planes(self) -> bool {
        matches!(self, Self::CapturePlanes | Self::OutputPlanes)
    }

    pub fn is_capture(self) -> bool {
        matches!(self, Self::Capture | Self::CapturePlanes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub fourcc: u32,
    pub width: u32,
    pub height: u32,
}

/// What it takes to read a frame's bytes.
#[derive(Clone, Copy, Debug)]
pub struct FrameLayout {
    pub format: Format,
    /// The bytes of one line of the first plane; 0 for a compressed format.
    pub stride: usize,
    /// Whether YUV runs from 0 to 255, rather than from 16 to 235.
    pub is_full_range: bool,
}

impl Node {
    pub fn inputs(&self) -> Result<Vec<String>> {
        let ask = |index| self.ask(sys::ENUMINPUT, sys::Input { index, ..Plain::zeroed() });
        self.enumerate(|index| Ok(sys::text(&ask(index)?.name)))
    }

    pub fn input(&self) -> Result<u32> {
        self.ask(sys::G_INPUT, 0)
    }

    pub fn set_input(&self, index: u32) -> Result<()> {
        unless_streaming(self.ask(sys::S_INPUT, index))
    }

    pub fn pixel_formats(&self, queue: Queue) -> Result<Vec<u32>> {
        self.enumerate(|index| {
            let query = sys::Fmtdesc { index, r#type: queue as u32, ..Plain::zeroed() };
            Ok(self.ask(sys::ENUM_FMT, query)?.pixelformat)
        })
    }

    pub fn has_colour_format(&self) -> bool {
        let queue = self.capabilities().ok().and_then(|capabilities| capabilities.queue());
        let formats = queue.and_then(|queue| self.pixel_formats(queue).ok()).unwrap_or_default();
        formats.into_iter().any(is_colour)
    }

    pub fn frame_sizes(&self, pixel_format: u32) -> Result<Vec<Sizes>> {
        let range = |min: u32, max: u32, step: u32| Range::new(min.into(), max.into(), step.into());
        self.enumerate(|index| {
            let query = sys::Frmsizeenum { index, pixel_format, ..Plain::zeroed() };
            let answer = self.ask(sys::ENUM_FRAMESIZES, query)?;
            Ok(match (answer.r#type, answer.stepwise) {
                (sys::FRMSIZE_TYPE_DISCRETE, [width, height, ..]) => {
                    Sizes { width: range(width, width, 1), height: range(height, height, 1) }
                }
                (_, [narrowest, widest, across, lowest, tallest, down]) => Sizes {
                    width: range(narrowest, widest, across),
                    height: range(lowest, tallest, down),
                },
            })
        })
    }

    /// In thousandths of a frame per second, like every rate here.
    pub fn frame_rates(&self, format: Format) -> Result<Vec<Range>> {
        let Format { fourcc: pixel_format, width, height } = format;
        self.enumerate(|index| {
            let query = sys::Frmivalenum { index, pixel_format, width, height, ..Plain::zeroed() };
            let answer = self.ask(sys::ENUM_FRAMEINTERVALS, query)?;
            let [fastest, slowest, _] = answer.stepwise.map(rate_of);
            let is_discrete = answer.r#type == sys::FRMIVAL_TYPE_DISCRETE;
            Ok(Range::new(if is_discrete { fastest } else { slowest }, fastest, 1))
        })
    }

    pub fn format(&self, queue: Queue) -> Result<Format> {
        let raw = self.raw_format(queue)?;
        Ok(Format { fourcc: raw.pixelformat, width: raw.width, height: raw.height })
    }

    pub fn frame_layout(&self, queue: Queue) -> Result<FrameLayout> {
        let sys::Format { pixelformat: fourcc, width, height, rest, .. } =
            self.raw_format(queue)?;
        let word = |at: usize| u32::from_ne_bytes(rest.as_chunks().0[at / 4]);
        let (stride, colorspace, quantization) = match queue.has_planes() {
            true => (word(sys::MP_BYTESPERLINE), word(0), rest[sys::MP_QUANTIZATION].into()),
            false => (word(0), word(sys::PIX_COLORSPACE), word(sys::PIX_QUANTIZATION)),
        };
        let is_full_range = match quantization {
            sys::QUANTIZATION_DEFAULT => colorspace == sys::COLORSPACE_JPEG,
            stated => stated == sys::QUANTIZATION_FULL_RANGE,
        };
        Ok(FrameLayout {
            format: Format { fourcc, width, height },
            stride: stride as usize,
            is_full_range,
        })
    }

    /// Leaves strides, sizes and colour space to the driver, since they follow from the format.
    pub fn set_format(&self, queue: Queue, format: Format) -> Result<()> {
        let Format { fourcc: pixelformat, width, height } = format;
        let raw =
            sys::Format { pixelformat, width, height, rest: [0; _], ..self.raw_format(queue)? };
        unless_streaming(self.ask(sys::S_FMT, raw))
    }

    fn raw_format(&self, queue: Queue) -> Result<sys::Format> {
        self.ask(sys::G_FMT, sys::Format { r#type: queue as u32, ..Plain::zeroed() })
    }

    /// None if the device has no rate to set.
    pub fn frame_rate(&self, queue: Queue) -> Result<Option<i64>> {
        match self.ask(sys::G_PARM, sys::Streamparm { r#type: queue as u32, ..Plain::zeroed() }) {
            Ok(raw) if raw.capability & sys::CAP_TIMEPERFRAME != 0 => {
                Ok(Some(rate_of(raw.timeperframe)))
            }
            Ok(_) | Err(Error::Os(Errno::EINVAL | Errno::ENOTTY)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    pub fn set_frame_rate(&self, queue: Queue, rate: i64) -> Result<()> {
        let timeperframe = [1000, rate as u32];
        let raw = sys::Streamparm { r#type: queue as u32, timeperframe, ..Plain::zeroed() };
        unless_streaming(self.ask(sys::S_PARM, raw))
    }
}

/// Grey and depth formats are `GREY`, `INZI`, or `Y` or `Z` and their number of bits.
fn is_colour(fourcc: u32) -> bool {
    let letters = fourcc.to_le_bytes();
    let is_grey = matches!(letters, [b'Y' | b'Z', b'0' | b'1' | b'8', ..]);
    !is_grey && !matches!(&letters, b"GREY" | b"INZI")
}

fn rate_of([seconds, frames]: [u32; 2]) -> i64 {
    let (seconds, frames) = (i64::from(seconds), i64::from(frames));
    (frames * 1000 + seconds / 2).checked_div(seconds).unwrap_or(0)
}

/// For these calls `EBUSY` does not mean "not ready": it lasts as long as the stream.
pub(super) fn unless_streaming<T>(result: Result<T>) -> Result<()> {
    result.map(drop).map_err(|error| if error.is(Errno::EBUSY) { Error::Streaming } else { error })
}
