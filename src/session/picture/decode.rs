//! From the bytes of a frame to its pixels. Pure.

use image::{Rgb, RgbImage};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::limits::PICTURE_SIDE;
use crate::v4l2::{Format, FrameLayout};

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

pub fn uncompressed(layout: FrameLayout, bytes: &[u8], widest: u32) -> Option<RgbImage> {
    let FrameLayout { format: Format { fourcc, width, height }, stride, is_full_range } = layout;
    let encoding = Encoding::of(fourcc)?;
    let range = if is_full_range { &FULL_RANGE } else { &LIMITED_RANGE };
    let (columns, lines) = (width as usize, height as usize);
    let even = columns.checked_next_multiple_of(2)?;
    let (line_bytes, all_lines) = match encoding {
        Encoding::Jpeg => return None,
        Encoding::Yuyv | Encoding::Uyvy => (even.checked_mul(2)?, lines),
        Encoding::Nv12 => (even, lines.checked_add(lines.div_ceil(2))?),
        Encoding::Grey => (columns, lines),
        Encoding::Rgb | Encoding::Bgr => (columns.checked_mul(3)?, lines),
    };
    let stride = stride.max(line_bytes);
    if columns == 0 || lines == 0 || bytes.len() < stride.checked_mul(all_lines)? {
        return None;
    }
    let step = width.div_ceil(widest);
    let mut image = RgbImage::new(width.div_ceil(step), height.div_ceil(step));
    for (row, y) in image.rows_mut().zip((0..lines).step_by(step as usize)) {
        let line = &bytes[y * stride..][..line_bytes];
        for (pixel, x) in row.zip((0..columns).step_by(step as usize)) {
            let pair = x & !1;
            *pixel = Rgb(match encoding {
                Encoding::Yuyv => range.rgb(line[x * 2], line[pair * 2 + 1], line[pair * 2 + 3]),
                Encoding::Uyvy => range.rgb(line[x * 2 + 1], line[pair * 2], line[pair * 2 + 2]),
                Encoding::Nv12 => {
                    let chroma = (lines + y / 2) * stride + pair;
                    range.rgb(line[x], bytes[chroma], bytes[chroma + 1])
                }
                Encoding::Rgb => [line[x * 3], line[x * 3 + 1], line[x * 3 + 2]],
                Encoding::Bgr => [line[x * 3 + 2], line[x * 3 + 1], line[x * 3]],
                Encoding::Grey | Encoding::Jpeg => [line[x]; 3],
            });
        }
    }
    Some(image)
}

/// The factors of BT.601, in 256ths.
struct Yuv {
    black: i32,
    luma: i32,
    /// Of V in red, U and V in green, and U in blue.
    chroma: [i32; 4],
}

const LIMITED_RANGE: Yuv = Yuv { black: 16, luma: 298, chroma: [409, 100, 208, 516] };
const FULL_RANGE: Yuv = Yuv { black: 0, luma: 256, chroma: [359, 88, 183, 454] };

impl Yuv {
    #[inline(always)]
    fn rgb(&self, y: u8, u: u8, v: u8) -> [u8; 3] {
        let y = self.luma * (i32::from(y) - self.black) + 128;
        let (u, v) = (i32::from(u) - 128, i32::from(v) - 128);
        let [red, green_u, green_v, blue] = self.chroma;
        let channel = |level: i32| (level >> 8).clamp(0, 255) as u8;
        [channel(y + red * v), channel(y - green_u * u - green_v * v), channel(y + blue * u)]
    }
}

/// Takes what it can get from a damaged frame, as other viewers do.
pub fn jpeg(bytes: &[u8], colours: ColorSpace) -> Option<Vec<u8>> {
    let options = DecoderOptions::default()
        .set_strict_mode(false)
        .jpeg_set_out_colorspace(colours)
        .set_max_width(PICTURE_SIDE)
        .set_max_height(PICTURE_SIDE);
    JpegDecoder::new_with_options(ZCursor::new(bytes), options).decode().ok()
}
