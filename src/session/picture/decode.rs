//! From the bytes of a frame to RGB. Pure.

use image::{Rgb, RgbImage};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::v4l2::Format;

/// Of a wider uncompressed frame, only every second or further pixel is decoded.
const WIDEST: u32 = 960;
const START_OF_IMAGE: &[u8] = b"\xff\xd8";
const END_OF_IMAGE: &[u8] = b"\xff\xd9";
/// Marks motion JPEG, for which the decoder fills in the Huffman tables that a camera left out.
const AVI1_SEGMENT: &[u8] = b"\xff\xe0\x00\x10AVI1\0\0\0\0\0\0\0\0\0\0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Yuyv,
    Uyvy,
    Nv12,
    Grey,
    Rgb,
    Bgr,
    Jpeg,
}

impl Encoding {
    pub fn of(fourcc: u32) -> Option<Self> {
        Some(match &fourcc.to_le_bytes() {
            b"YUYV" => Self::Yuyv,
            b"UYVY" => Self::Uyvy,
            b"NV12" => Self::Nv12,
            b"GREY" => Self::Grey,
            b"RGB3" => Self::Rgb,
            b"BGR3" => Self::Bgr,
            b"MJPG" | b"JPEG" => Self::Jpeg,
            _ => return None,
        })
    }
}

#[derive(Debug)]
pub struct Frame {
    pub(super) format: Format,
    pub(super) stride: usize,
    pub(super) bytes: Vec<u8>,
}

impl Frame {
    pub fn decode(&self) -> Option<RgbImage> {
        let Format { fourcc, width, height } = self.format;
        decode(Encoding::of(fourcc)?, &self.bytes, (width, height), self.stride)
    }

    /// Such as `640x480 YUYV`.
    pub fn format_name(&self) -> String {
        let Format { fourcc, width, height } = self.format;
        format!("{width}x{height} {}", String::from_utf8_lossy(&fourcc.to_le_bytes()))
    }
}

/// None for a frame that is short or corrupt. `stride` is the bytes of a line, or 0.
fn decode(
    encoding: Encoding,
    bytes: &[u8],
    (width, height): (u32, u32),
    stride: usize,
) -> Option<RgbImage> {
    let (columns, lines) = (width as usize, height as usize);
    let even = columns.checked_next_multiple_of(2)?;
    let (line_bytes, all_lines) = match encoding {
        Encoding::Jpeg => return decode_jpeg(bytes, columns, lines),
        Encoding::Yuyv | Encoding::Uyvy => (even.checked_mul(2)?, lines),
        Encoding::Nv12 => (even, lines.checked_add(lines.div_ceil(2))?),
        Encoding::Grey => (columns, lines),
        Encoding::Rgb | Encoding::Bgr => (columns.checked_mul(3)?, lines),
    };
    let stride = stride.max(line_bytes);
    if columns == 0 || lines == 0 || bytes.len() < stride.checked_mul(all_lines)? {
        return None;
    }
    let step = width.div_ceil(WIDEST);
    let mut image = RgbImage::new(width.div_ceil(step), height.div_ceil(step));
    for (row, y) in image.rows_mut().zip((0..lines).step_by(step as usize)) {
        let line = &bytes[y * stride..][..line_bytes];
        for (pixel, x) in row.zip((0..columns).step_by(step as usize)) {
            let pair = x & !1;
            *pixel = Rgb(match encoding {
                Encoding::Yuyv => from_yuv(line[x * 2], line[pair * 2 + 1], line[pair * 2 + 3]),
                Encoding::Uyvy => from_yuv(line[x * 2 + 1], line[pair * 2], line[pair * 2 + 2]),
                Encoding::Nv12 => {
                    let chroma = (lines + y / 2) * stride + pair;
                    from_yuv(line[x], bytes[chroma], bytes[chroma + 1])
                }
                Encoding::Rgb => [line[x * 3], line[x * 3 + 1], line[x * 3 + 2]],
                Encoding::Bgr => [line[x * 3 + 2], line[x * 3 + 1], line[x * 3]],
                Encoding::Grey | Encoding::Jpeg => [line[x]; 3],
            });
        }
    }
    Some(image)
}

/// BT.601 with limited range, which V4L2 has as the default for webcams.
#[inline(always)]
fn from_yuv(y: u8, u: u8, v: u8) -> [u8; 3] {
    let (y, u, v) = (298 * (i32::from(y) - 16) + 128, i32::from(u) - 128, i32::from(v) - 128);
    let channel = |level: i32| (level >> 8).clamp(0, 255) as u8;
    [channel(y + 409 * v), channel(y - 100 * u - 208 * v), channel(y + 516 * u)]
}

fn decode_jpeg(bytes: &[u8], width: usize, height: usize) -> Option<RgbImage> {
    let body = bytes.strip_prefix(START_OF_IMAGE)?;
    // Cameras pad their frames. One that has no end at all was cut short.
    let end = body.windows(2).rposition(|marker| marker == END_OF_IMAGE)?;
    let whole = [START_OF_IMAGE, AVI1_SEGMENT, &body[..end + 2]].concat();
    // The header's size is the camera's claim, and may be rounded up to whole blocks.
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .jpeg_set_out_colorspace(ColorSpace::RGB)
        .set_max_width(width.saturating_add(16))
        .set_max_height(height.saturating_add(16));
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&whole), options);
    let pixels = decoder.decode().ok()?;
    let info = decoder.info().filter(|info| info.width > 0 && info.height > 0)?;
    RgbImage::from_raw(info.width.into(), info.height.into(), pixels)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One grey block of level 200, coded with the standard's tables and carrying none.
    fn jpeg_without_huffman_tables() -> Vec<u8> {
        let quantiser = [&b"\xff\xdb\x00\x43\x00"[..], &[8; 64]].concat();
        let frame = b"\xff\xc0\x00\x0b\x08\x00\x08\x00\x08\x01\x01\x11\x00";
        let scan = b"\xff\xda\x00\x08\x01\x01\x00\x00\x3f\x00\xf4\x8a";
        [START_OF_IMAGE, &quantiser, frame, scan, END_OF_IMAGE].concat()
    }

    #[test]
    fn each_format_gives_its_colours_and_a_short_frame_gives_nothing() {
        // In BT.601, red is Y 81, Cb 90, Cr 240. Each line has two bytes of padding.
        let (red, grey) = ([255, 0, 0], [200; 3]);
        for (name, bytes, stride, colour) in [
            (b"YUYV", [81, 90, 81, 240, 0, 0].repeat(2), 6, red),
            (b"UYVY", [90, 81, 240, 81, 0, 0].repeat(2), 6, red),
            (b"NV12", vec![81, 81, 0, 0, 81, 81, 0, 0, 90, 240, 0, 0], 4, red),
            (b"RGB3", [255, 0, 0, 255, 0, 0, 9, 9].repeat(2), 8, red),
            (b"BGR3", [0, 0, 255, 0, 0, 255, 9, 9].repeat(2), 8, red),
            (b"GREY", [200, 200, 0, 0].repeat(2), 4, grey),
            (b"MJPG", jpeg_without_huffman_tables(), 0, grey),
        ] {
            let encoding = Encoding::of(u32::from_le_bytes(*name)).unwrap();
            let image = decode(encoding, &bytes, (2, 2), stride).expect("a whole frame");
            assert!(image.pixels().all(|pixel| pixel.0 == colour), "{encoding:?}: {image:?}");
            assert!(
                (0..bytes.len())
                    .all(|cut| decode(encoding, &bytes[..cut], (2, 2), stride).is_none())
            );
        }
    }

    #[test]
    fn padding_is_no_fault_and_a_corrupt_or_outsized_jpeg_is_dropped() {
        let jpeg = jpeg_without_huffman_tables();
        let decoded = |bytes: &[u8]| decode(Encoding::Jpeg, bytes, (8, 8), 0);
        assert!(decoded(&[&jpeg[..], &[0; 99]].concat()).is_some());
        for (at, byte) in (0..jpeg.len()).flat_map(|at| [0, 0x7f, 0xff].map(|byte| (at, byte))) {
            let mut corrupt = jpeg.clone();
            corrupt[at] = byte;
            assert!(decoded(&corrupt).is_none_or(|image| image.len() <= 24 * 24 * 3), "byte {at}");
        }
    }
}
