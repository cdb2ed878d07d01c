//! Mends a camera's JPEG so that any decoder takes it, without decoding it. Pure.

use std::sync::LazyLock;

use jpeg_encoder::{ColorType, Encoder};
use memchr::{memchr_iter, memmem};

const START_OF_IMAGE: &[u8] = b"\xff\xd8";
const END_OF_IMAGE: &[u8] = b"\xff\xd9";
const HUFFMAN_TABLES: u8 = 0xc4;
const START_OF_SCAN: u8 = 0xda;
const QUALITY: u8 = 90;

/// Motion JPEG may leave out the tables of the standard's annex K, which the encoder writes.
static STANDARD_TABLES: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let pixel = encode(&[0; 3], (1, 1)).unwrap_or_default();
    let tables = segments(&pixel).filter(|segment| segment[1] == HUFFMAN_TABLES);
    tables.flatten().copied().collect()
});

pub struct Jpeg {
    pub bytes: Vec<u8>,
    pub size: (u32, u32),
}

/// Drops stray bytes, and adds the Huffman tables and the end marker where they are missing. None
/// if there is no picture to be had.
pub fn mend(frame: &[u8]) -> Option<Jpeg> {
    let mut bytes = Vec::with_capacity(frame.len() + STANDARD_TABLES.len() + END_OF_IMAGE.len());
    bytes.extend(START_OF_IMAGE);
    let (mut size, mut has_tables, mut has_scan) = (None, false, false);
    for segment in segments(frame) {
        match *segment {
            [_, HUFFMAN_TABLES, ..] => has_tables = true,
            [_, 0xc0..=0xc2, _, _, _, h1, h0, w1, w0, ..] => {
                size = Some((
                    u16::from_be_bytes([w1, w0]).into(),
                    u16::from_be_bytes([h1, h0]).into(),
                ));
            }
            [_, START_OF_SCAN, ..] if !has_scan => {
                bytes.extend(if has_tables { &[] } else { &STANDARD_TABLES[..] });
                has_scan = true;
            }
            _ => {}
        }
        bytes.extend(segment);
    }
    bytes.extend(END_OF_IMAGE);
    let size = size.filter(|&(width, height)| has_scan && width > 0 && height > 0)?;
    Some(Jpeg { bytes, size })
}

pub fn encode(rgb: &[u8], (width, height): (u32, u32)) -> Option<Vec<u8>> {
    let (mut bytes, width, height) = (Vec::new(), width.try_into().ok()?, height.try_into().ok()?);
    Encoder::new(&mut bytes, QUALITY).encode(rgb, width, height, ColorType::Rgb).ok()?;
    Some(bytes)
}

/// Those of the first image, each with its marker, and a scan with its data.
fn segments(frame: &[u8]) -> impl Iterator<Item = &[u8]> {
    let start = memmem::find(frame, b"\xff\xd8\xff");
    let mut rest = start.map_or(&[][..], |start| &frame[start + START_OF_IMAGE.len()..]);
    std::iter::from_fn(move || {
        rest = &rest[next_marker(rest)?..];
        let [_, kind @ (..0xd8 | 0xda..), high, low, ..] = *rest else { return None };
        let mut length = 2 + usize::from(u16::from_be_bytes([high, low]));
        if kind == START_OF_SCAN {
            let data = rest.get(length..)?;
            length += next_marker(data).unwrap_or(data.len());
        }
        let (segment, after) = rest.split_at_checked(length)?;
        rest = after;
        Some(segment)
    })
}

/// Passes over fill bytes, escaped data and the restart markers, which are part of a scan.
fn next_marker(bytes: &[u8]) -> Option<usize> {
    memchr_iter(0xff, bytes).find(|at| matches!(bytes.get(at + 1), Some(0xc0..=0xcf | 0xd8..=0xfe)))
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// Sixteen by eight, in stripes.
    pub fn sample() -> Vec<u8> {
        encode(&(0..16 * 8 * 3).map(|at| (at * 37) as u8).collect::<Vec<_>>(), (16, 8)).unwrap()
    }

    #[test]
    fn a_whole_jpeg_is_left_as_it_is_and_each_known_defect_is_mended_to_it() {
        let whole = sample();
        let parts: Vec<_> = segments(&whole).collect();
        let no_end = whole.strip_suffix(END_OF_IMAGE).unwrap();
        let no_tables: Vec<_> =
            parts.iter().copied().filter(|it| it[1] != HUFFMAN_TABLES).collect();
        for (defect, frame) in [
            ("none", whole.clone()),
            ("no end marker", no_end.to_vec()),
            ("no tables", [START_OF_IMAGE, &no_tables.concat(), END_OF_IMAGE].concat()),
            ("bytes before", [b"\r\n\xff\0", &whole[..]].concat()),
            ("bytes within", [START_OF_IMAGE, &parts.join(&b"\0\x07"[..]), END_OF_IMAGE].concat()),
            ("padding", [&whole[..], &[0; 99]].concat()),
            ("the tail of an older frame", [&whole[..], &whole[whole.len() / 2..]].concat()),
            ("the next frame for an end", [no_end, &whole].concat()),
        ] {
            let mended = mend(&frame).expect(defect);
            assert!(mended.bytes == whole && mended.size == (16, 8), "{defect}");
        }
    }

    #[test]
    fn a_thumbnail_in_the_header_does_not_end_the_picture() {
        let whole = sample();
        let length = (whole.len() as u16 + 2).to_be_bytes();
        let frame = [START_OF_IMAGE, b"\xff\xe1", &length, &whole, &whole[2..]].concat();
        assert!(mend(&frame).unwrap().bytes == frame);
    }

    #[test]
    fn a_frame_that_ends_before_its_scan_is_no_picture() {
        let whole = sample();
        let scan = memmem::find(&whole, &[0xff, START_OF_SCAN]).unwrap();
        assert!((0..scan + 4).all(|cut| mend(&whole[..cut]).is_none()));
    }
}
