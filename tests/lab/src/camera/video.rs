//! The formats on offer, their negotiation, and the frames.

use std::fmt;
use std::time::Duration;

use super::descriptors::bytes;
use super::topology::StreamSpec;

/// Small enough for a frame to fit one bulk transfer, which uvcvideo limits to 16 KiB.
const SIZES: [(u16, u16); 2] = [(64, 48), (96, 72)];
/// A frame of the size that real cameras send.
const PHOTO: &[u8] = include_bytes!("../../scene.jpg");
/// 30 and 15 frames a second, in units of 100 ns.
pub const INTERVALS: [u32; 2] = [333_333, 666_666];

/// The length of the probe and commit structure in UVC 1.5; earlier versions take its start.
const PROBE_BYTES: usize = 48;

#[derive(Clone, Copy)]
pub enum Format {
    Yuyv,
    Mjpeg,
    Grey,
    Photo,
}

impl Format {
    pub fn sizes(self) -> &'static [(u16, u16)] {
        if matches!(self, Self::Photo) { &[(1280, 720)] } else { &SIZES }
    }

    pub fn frame_bytes(self, (width, height): (u16, u16)) -> u32 {
        u32::from(width) * u32::from(height) * if matches!(self, Self::Grey) { 1 } else { 2 }
    }
}

/// The index of a format is its place here, from 1.
pub fn formats(stream: StreamSpec) -> &'static [Format] {
    match stream {
        StreamSpec { grey: true, .. } => &[Format::Grey],
        StreamSpec { photo: true, .. } => &[Format::Photo],
        _ => &[Format::Yuyv, Format::Mjpeg],
    }
}

/// A format, a size and an interval, each by its place in its list.
#[derive(Clone, Copy)]
pub struct Mode {
    formats: &'static [Format],
    format: usize,
    size: usize,
    interval: usize,
}

impl Mode {
    pub fn first(formats: &'static [Format]) -> Self {
        Self { formats, format: 0, size: 0, interval: 0 }
    }

    pub fn default(self) -> Self {
        Self::first(self.formats)
    }

    /// The mode on offer that is nearest to a probe or commit request.
    pub fn nearest(self, request: &[u8]) -> Option<Self> {
        let [_, _, format, size, a, b, c, d] = *request.first_chunk()?;
        let wanted = u32::from_le_bytes([a, b, c, d]);
        let format = usize::from(format).clamp(1, self.formats.len()) - 1;
        Some(Self {
            format,
            size: usize::from(size).clamp(1, self.formats[format].sizes().len()) - 1,
            interval: (0..INTERVALS.len()).min_by_key(|&i| INTERVALS[i].abs_diff(wanted))?,
            ..self
        })
    }

    /// The probe and commit structure.
    pub fn encode(self) -> Vec<u8> {
        let (format, size) = (self.format as u8 + 1, self.size as u8 + 1);
        let frame = self.formats[self.format].frame_bytes(self.size());
        let compression_and_delay = &[0u8; 10][..];
        let mut probe = bytes![
            1u16,
            format,
            size,
            INTERVALS[self.interval],
            compression_and_delay,
            frame,
            frame + 2
        ];
        probe.resize(PROBE_BYTES, 0);
        probe
    }

    fn size(self) -> (u16, u16) {
        self.formats[self.format].sizes()[self.size]
    }

    pub fn interval(self) -> Duration {
        Duration::from_nanos(u64::from(INTERVALS[self.interval]) * 100)
    }

    /// A frame, flat unless it has the scene, behind a payload header that ends the frame and toggles its id.
    pub fn payload(self, luma: u8, has_scene: bool, odd: bool) -> Vec<u8> {
        let size = self.size();
        let pixels = usize::from(size.0) * usize::from(size.1);
        let image = match self.formats[self.format] {
            Format::Yuyv if has_scene => super::scene::yuyv(size, luma),
            Format::Yuyv => [luma, 0x80].repeat(pixels),
            Format::Grey => vec![luma; pixels],
            Format::Mjpeg => flat_jpeg(size, luma),
            Format::Photo => PHOTO.into(),
        };
        bytes![2u8, 0x82 | u8::from(odd), &image[..]]
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fourcc = match self.formats[self.format] {
            Format::Yuyv => "YUYV",
            Format::Mjpeg | Format::Photo => "MJPG",
            Format::Grey => "GREY",
        };
        let (width, height) = self.size();
        let rate = 10_000_000 / INTERVALS[self.interval];
        write!(f, "{fourcc} {width}x{height} {rate}")
    }
}

/// Only the first block has a DC difference, and no block has any other coefficient.
fn flat_jpeg((width, height): (u16, u16), luma: u8) -> Vec<u8> {
    let segment =
        |marker: u8, body: &[u8]| [&[0xff, marker, 0, body.len() as u8 + 2], body].concat();
    // With a quantiser of 8, the DC coefficient is the level itself.
    let level = i32::from(luma) - 128;
    let length = 32 - level.unsigned_abs().leading_zeros();
    // The DC codes are `0` for no difference and `10` for `length` bits; the one AC code is `0`.
    let dc_table = [&[0x00, 1, 1][..], &[0; 14], &[0, length.max(1) as u8]].concat();
    let ac_table = [&[0x10, 1][..], &[0; 16]].concat();
    let bits = if level < 0 { level + (1 << length) - 1 } else { level } as u16;
    let first = if level == 0 { 0 } else { (0b10 << length | bits) << (14 - length) };
    let size = [height.to_be_bytes(), width.to_be_bytes()].concat();
    let blocks = usize::from(width / 8) * usize::from(height / 8);
    [
        vec![0xff, 0xd8],
        segment(0xdb, &[&[0][..], &[8; 64]].concat()),
        segment(0xc0, &[&[8][..], &size, &[1, 1, 0x11, 0]].concat()),
        segment(0xc4, &dc_table),
        segment(0xc4, &ac_table),
        segment(0xda, &[1, 1, 0, 0, 63, 0]),
        first.to_be_bytes().into(),
        vec![0; blocks.div_ceil(4)],
        vec![0xff, 0xd9],
    ]
    .concat()
}
