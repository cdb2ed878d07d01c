//! The formats on offer, their negotiation, and the frames.

use std::fmt;
use std::time::Duration;

use super::descriptors::bytes;

/// The index of a format is its place here, from 1.
pub const FORMATS: [Format; 2] = [Format::Yuyv, Format::Mjpeg];
/// Small enough for a frame to fit one bulk transfer, which uvcvideo limits to 16 KiB.
pub const SIZES: [(u16, u16); 2] = [(64, 48), (96, 72)];
/// 30 and 15 frames a second, in units of 100 ns.
pub const INTERVALS: [u32; 2] = [333_333, 666_666];

#[derive(Clone, Copy)]
pub enum Format {
    Yuyv,
    Mjpeg,
}

/// A format, a size and an interval, each by its place in the lists above.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    format: usize,
    size: usize,
    interval: usize,
}

impl Mode {
    /// The mode on offer that is nearest to a probe or commit request.
    pub fn nearest(request: &[u8]) -> Option<Self> {
        let [_, _, format, size, a, b, c, d] = *request.first_chunk()?;
        let wanted = u32::from_le_bytes([a, b, c, d]);
        Some(Self {
            format: usize::from(format).clamp(1, FORMATS.len()) - 1,
            size: usize::from(size).clamp(1, SIZES.len()) - 1,
            interval: (0..INTERVALS.len()).min_by_key(|&i| INTERVALS[i].abs_diff(wanted))?,
        })
    }

    /// The probe and commit structure of UVC 1.0.
    pub fn encode(self) -> Vec<u8> {
        let (format, size) = (self.format as u8 + 1, self.size as u8 + 1);
        let frame = frame_bytes(SIZES[self.size]);
        let compression_and_delay = &[0u8; 10][..];
        bytes![
            1u16,
            format,
            size,
            INTERVALS[self.interval],
            compression_and_delay,
            frame,
            frame + 2
        ]
    }

    pub fn interval(self) -> Duration {
        Duration::from_nanos(u64::from(INTERVALS[self.interval]) * 100)
    }

    /// A grey frame, behind a payload header that ends the frame and toggles its id.
    pub fn payload(self, odd: bool) -> Vec<u8> {
        let size = SIZES[self.size];
        let image = match FORMATS[self.format] {
            Format::Yuyv => vec![0x80; frame_bytes(size) as usize],
            Format::Mjpeg => grey_jpeg(size),
        };
        bytes![2u8, 0x82 | u8::from(odd), &image[..]]
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fourcc = match FORMATS[self.format] {
            Format::Yuyv => "YUYV",
            Format::Mjpeg => "MJPG",
        };
        let (width, height) = SIZES[self.size];
        let rate = 10_000_000 / INTERVALS[self.interval];
        write!(f, "{fourcc} {width}x{height} {rate}")
    }
}

pub fn frame_bytes((width, height): (u16, u16)) -> u32 {
    u32::from(width) * u32::from(height) * 2
}

/// Each Huffman table has the one code `0`, so that two zero bits make a flat block.
fn grey_jpeg((width, height): (u16, u16)) -> Vec<u8> {
    let segment =
        |marker: u8, body: &[u8]| [&[0xff, marker, 0, body.len() as u8 + 2], body].concat();
    let huffman = |class: u8| segment(0xc4, &[&[class, 1][..], &[0; 16]].concat());
    let size = [height.to_be_bytes(), width.to_be_bytes()].concat();
    let blocks = usize::from(width / 8) * usize::from(height / 8);
    [
        vec![0xff, 0xd8],
        segment(0xdb, &[&[0][..], &[1; 64]].concat()),
        segment(0xc0, &[&[8][..], &size, &[1, 1, 0x11, 0]].concat()),
        huffman(0x00),
        huffman(0x10),
        segment(0xda, &[1, 1, 0, 0, 63, 0]),
        vec![0; blocks.div_ceil(4)],
        vec![0xff, 0xd9],
    ]
    .concat()
}
