//! Which stream of a USB camera has the colour picture, from its descriptors alone.

use std::collections::BTreeMap;

const CONFIGURATION: u8 = 0x02;
const INTERFACE: u8 = 0x04;
const CLASS_SPECIFIC: u8 = 0x24;
const VIDEO_CLASS: u8 = 0x0e;
const VIDEO_CONTROL: u8 = 0x01;
const VIDEO_STREAMING: u8 = 0x02;
const OUTPUT_TERMINAL: u8 = 0x03;
const INPUT_HEADER: u8 = 0x01;
const FORMAT_UNCOMPRESSED: u8 = 0x04;
const FORMAT_MJPEG: u8 = 0x06;
/// How the GUID of an uncompressed colour format begins.
const COLOUR: [&[u8; 4]; 9] =
    [b"YUY2", b"UYVY", b"NV12", b"NV21", b"YV12", b"I420", b"M420", b"P010", b"RGBP"];

/// A streaming interface, which uvcvideo makes a capture node of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stream {
    /// The number of its video control interface.
    pub function: u8,
    /// Its place among the capture nodes of that function.
    pub position: usize,
    has_colour: bool,
    /// Infrared or depth. Such a sensor may offer MJPEG too.
    has_grey: bool,
}

/// The best stream of each video function, the best of them first. Of equals, the earlier wins.
pub fn picture_streams(descriptors: &[u8]) -> Vec<Stream> {
    let mut streams = streams(descriptors);
    streams.sort_by_key(|stream| (!stream.has_colour, stream.has_grey));
    let mut seen = std::collections::BTreeSet::new();
    streams.retain(|stream| seen.insert(stream.function));
    streams
}

/// In the order of their output terminals, as uvcvideo registers them.
fn streams(mut descriptors: &[u8]) -> Vec<Stream> {
    // A terminal is known by its function and its id.
    let (mut terminals, mut linked) = (Vec::new(), BTreeMap::<_, Stream>::new());
    let (mut subclass, mut function, mut link) = (None, 0, None);
    while let Some(&length @ 2..) = descriptors.first()
        && let Some(descriptor) = descriptors.split_off(..usize::from(length))
    {
        match (subclass, descriptor) {
            (_, [_, CONFIGURATION, ..]) if !linked.is_empty() => break,
            (_, &[_, INTERFACE, number, _, _, class, own, ..]) => {
                (subclass, link) = ((class == VIDEO_CLASS).then_some(own), None);
                function = if subclass == Some(VIDEO_CONTROL) { number } else { function };
            }
            (Some(VIDEO_CONTROL), &[_, CLASS_SPECIFIC, OUTPUT_TERMINAL, id, ..]) => {
                terminals.push((function, id));
            }
            (Some(VIDEO_STREAMING), [_, CLASS_SPECIFIC, rest @ ..]) => {
                if let [INPUT_HEADER, _, _, _, _, _, terminal, ..] = *rest {
                    link = Some((function, terminal));
                }
                if let Some(link) = link {
                    linked.entry(link).or_default().note_format(rest);
                }
            }
            _ => {}
        }
    }
    terminals.retain(|terminal| linked.contains_key(terminal));
    let functions = terminals.chunk_by(|a, b| a.0 == b.0);
    let numbered = functions.flat_map(|terminals| terminals.iter().enumerate());
    numbered.map(|(position, key)| Stream { function: key.0, position, ..linked[key] }).collect()
}

impl Stream {
    /// Takes a descriptor from its subtype on. H.264 and its kin count as neither colour nor grey.
    fn note_format(&mut self, descriptor: &[u8]) {
        match descriptor {
            [FORMAT_UNCOMPRESSED, _, _, guid @ ..] => {
                let is_colour = guid.first_chunk().is_some_and(|start| COLOUR.contains(&start));
                self.has_colour |= is_colour;
                self.has_grey |= !is_colour;
            }
            [FORMAT_MJPEG, ..] => self.has_colour = true,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interface(number: u8, subclass: u8) -> Vec<u8> {
        vec![9, INTERFACE, number, 0, 0, VIDEO_CLASS, subclass, 0, 0]
    }

    fn function(number: u8, terminals: &[u8]) -> Vec<u8> {
        let terminal = |id: &u8| [9, CLASS_SPECIFIC, OUTPUT_TERMINAL, *id, 1, 1, 0, 2, 0];
        [interface(number, VIDEO_CONTROL), terminals.iter().flat_map(terminal).collect()].concat()
    }

    fn stream(terminal: u8, formats: &[&[u8; 4]]) -> Vec<u8> {
        let format = |fourcc: &&[u8; 4]| {
            let subtype = match *fourcc {
                b"MJPG" => FORMAT_MJPEG,
                b"H264" => 0x10,
                _ => FORMAT_UNCOMPRESSED,
            };
            [&[9, CLASS_SPECIFIC, subtype, 1, 1], &fourcc[..]].concat()
        };
        let header = vec![9, CLASS_SPECIFIC, INPUT_HEADER, 1, 0, 0, 0x81, 0, terminal];
        [interface(9, VIDEO_STREAMING), header, formats.iter().flat_map(format).collect()].concat()
    }

    fn best(parts: &[Vec<u8>]) -> Vec<(u8, usize)> {
        picture_streams(&parts.concat()).iter().map(|it| (it.function, it.position)).collect()
    }

    #[test]
    fn colour_goes_before_infrared_and_h264_wherever_it_is() {
        let colour = || stream(4, &[b"YUY2", b"MJPG"]);
        for other in [stream(7, &[b"Y800"]), stream(7, &[b"MJPG", b"Y800"]), stream(7, &[b"H264"])]
        {
            assert_eq!(best(&[function(0, &[4, 7]), other.clone(), colour()]), [(0, 0)]);
            assert_eq!(best(&[function(0, &[5, 7, 4]), colour(), other.clone()]), [(0, 1)]);
            let two = [function(0, &[7]), other, function(2, &[4]), colour()];
            assert_eq!(best(&two), [(2, 0), (0, 0)]);
        }
    }

    #[test]
    fn of_equals_the_first_wins_and_cut_descriptors_are_harmless() {
        let grey = || stream(3, &[b"Y800"]);
        let parts = [function(0, &[3]), grey(), function(2, &[3]), grey()];
        assert_eq!(best(&parts), [(0, 0), (2, 0)]);
        let whole = parts.concat();
        assert!((0..whole.len()).all(|length| picture_streams(&whole[..length]).len() <= 2));
    }
}
