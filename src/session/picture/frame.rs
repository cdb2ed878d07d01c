//! One frame, as it came, and in the forms that the front ends need. Pure.

use image::{GrayImage, RgbImage};
use zune_jpeg::zune_core::colorspace::ColorSpace;

use super::decode::{self, Encoding};
use super::jpeg::{self, Jpeg};
use super::meter;
use crate::v4l2::{Format, FrameLayout};

#[derive(Debug)]
pub struct Frame {
    layout: FrameLayout,
    bytes: Vec<u8>,
}

impl Frame {
    pub(super) fn of_camera(layout: FrameLayout, bytes: &[u8]) -> Option<Self> {
        if Encoding::of(layout.format.fourcc)? != Encoding::Jpeg {
            return Some(Self { layout, bytes: bytes.to_vec() });
        }
        // The header's size is the camera's claim, and may be rounded up to whole blocks.
        let fits = |claimed: u32, set: u32| claimed <= set.saturating_add(16);
        Self::of_jpeg(bytes).filter(|frame| {
            let (claimed, set) = (frame.layout.format, layout.format);
            fits(claimed.width, set.width) && fits(claimed.height, set.height)
        })
    }

    pub(super) fn of_jpeg(bytes: &[u8]) -> Option<Self> {
        let Jpeg { bytes, size: (width, height) } = jpeg::mend(bytes)?;
        let format = Format { fourcc: u32::from_le_bytes(*b"MJPG"), width, height };
        Some(Self { layout: FrameLayout { format, stride: 0, is_full_range: true }, bytes })
    }

    /// Such as `640x480 YUYV`.
    pub fn format_name(&self) -> String {
        let Format { fourcc, width, height } = self.layout.format;
        format!("{width}x{height} {}", String::from_utf8_lossy(&fourcc.to_le_bytes()))
    }

    fn is_jpeg(&self) -> bool {
        Encoding::of(self.layout.format.fourcc) == Some(Encoding::Jpeg)
    }

    /// None for a frame that is short or corrupt. Of an uncompressed one that is wider than
    /// `widest`, only every second or further pixel is decoded.
    pub fn rgb(&self, widest: u32) -> Option<RgbImage> {
        let Format { width, height, .. } = self.layout.format;
        match self.is_jpeg() {
            true => RgbImage::from_raw(width, height, decode::jpeg(&self.bytes, ColorSpace::RGB)?),
            false => decode::uncompressed(self.layout, &self.bytes, widest),
        }
    }

    pub fn luminance(&self) -> Option<GrayImage> {
        let Format { width, height, .. } = self.layout.format;
        match self.is_jpeg() {
            true => {
                GrayImage::from_raw(width, height, decode::jpeg(&self.bytes, ColorSpace::Luma)?)
            }
            false => Some(meter::levels(&self.rgb(width)?)),
        }
    }

    /// The frame itself, if it is a JPEG.
    pub fn jpeg(&self) -> Option<&[u8]> {
        self.is_jpeg().then_some(&self.bytes)
    }

    /// For a frame that is no JPEG already.
    pub fn encoded(&self) -> Option<Vec<u8>> {
        let image = self.rgb(u32::MAX)?;
        jpeg::encode(&image, image.dimensions())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frame(name: &[u8; 4], bytes: &[u8], stride: usize, is_full_range: bool) -> Option<Frame> {
        let format = Format { fourcc: u32::from_le_bytes(*name), width: 2, height: 2 };
        Frame::of_camera(FrameLayout { format, stride, is_full_range }, bytes)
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
        ] {
            let decoded = |bytes| frame(name, bytes, stride, false)?.rgb(2);
            let image = decoded(&bytes).expect("a whole frame");
            assert!(image.pixels().all(|pixel| pixel.0 == colour), "{name:?}: {image:?}");
            assert!((0..bytes.len()).all(|cut| decoded(&bytes[..cut]).is_none()));
        }
    }

    #[test]
    fn the_ends_of_limited_range_are_not_clipped_in_full_range() {
        let levels = |is_full_range| {
            let frame = frame(b"YUYV", &[16, 128, 235, 128, 0, 128, 255, 128], 4, is_full_range);
            frame.unwrap().luminance().unwrap().into_raw()
        };
        assert_eq!([false, true].map(levels), [[0, 255, 0, 255], [16, 235, 0, 255]]);
    }

    /// One grey block of level 200, coded with the standard's tables and carrying none.
    fn jpeg_without_tables_or_end() -> Vec<u8> {
        let quantiser = [&b"\xff\xd8\xff\xdb\x00\x43\x00"[..], &[8; 64]].concat();
        let frame = b"\xff\xc0\x00\x0b\x08\x00\x08\x00\x08\x01\x01\x11\x00";
        let scan = b"\xff\xda\x00\x08\x01\x01\x00\x00\x3f\x00\xf4\x8a";
        [&quantiser[..], frame, scan].concat()
    }

    #[test]
    fn a_cameras_jpeg_is_shown_with_any_ending() {
        for ending in
            [&b""[..], b"\xff\xd9", b"\xff\xd9\0\0", b"\0\0\0", b"\x12\x34\xff\xd9", b"\xff"]
        {
            let bytes = [&jpeg_without_tables_or_end(), ending].concat();
            let frame = frame(b"MJPG", &bytes, 0, true).unwrap();
            assert_eq!(frame.rgb(8).unwrap().into_raw(), [200; 8 * 8 * 3], "{ending:x?}");
            assert_eq!(frame.luminance().unwrap().into_raw(), [200; 8 * 8], "{ending:x?}");
        }
    }

    #[test]
    fn a_corrupt_jpeg_takes_no_more_memory_than_the_format() {
        let jpeg = jpeg_without_tables_or_end();
        for (at, byte) in (0..jpeg.len()).flat_map(|at| [0, 0x7f, 0xff].map(|byte| (at, byte))) {
            let mut corrupt = jpeg.clone();
            corrupt[at] = byte;
            let image = frame(b"MJPG", &corrupt, 0, true).and_then(|frame| frame.rgb(8));
            assert!(image.is_none_or(|image| image.len() <= 18 * 18 * 3), "byte {at}");
        }
    }
}
