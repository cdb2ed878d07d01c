//! The USB descriptors of a camera.

use anyhow::{Context, Result, ensure};

use super::control::Control;
use super::spec::Spec;
use super::uvc::{FIRST_EXTENSION, OUTPUT, PROCESSING, Reply, Stall, TERMINAL};
use super::video::{FORMATS, Format, INTERVALS, SIZES, frame_bytes};

const DEVICE: u8 = 1;
const CONFIGURATION: u8 = 2;
const STRING: u8 = 3;
const INTERFACE: u8 = 4;
const ENDPOINT: u8 = 5;
const ASSOCIATION: u8 = 0x0b;
const CLASS_INTERFACE: u8 = 0x24;
const VIDEO_CLASS: u8 = 14;
const BULK_IN: u8 = 0x81;
const YUY2_GUID: &str = "32595559-0000-0010-8000-00aa00389b71";

/// A value that USB sends in little-endian order.
pub trait Wire {
    fn wire(self) -> Vec<u8>;
}

macro_rules! wire_integers {
    ($($integer:ty),*) => {$(
        impl Wire for $integer {
            fn wire(self) -> Vec<u8> {
                self.to_le_bytes().into()
            }
        }
    )*};
}
wire_integers!(u8, u16, u32);

impl Wire for &[u8] {
    fn wire(self) -> Vec<u8> {
        self.into()
    }
}

/// Joins integers and byte slices.
macro_rules! bytes {
    ($($field:expr),*) => { [$($crate::camera::descriptors::Wire::wire($field)),*].concat() };
}
pub(super) use bytes;

pub struct Descriptors {
    device: Vec<u8>,
    configuration: Vec<u8>,
    /// The languages, the maker, the product and the serial number.
    strings: [Option<Vec<u8>>; 4],
}

impl Descriptors {
    pub fn new(spec: &Spec, controls: &[Control], guids: &[&str]) -> Result<Self> {
        let id = |text| u16::from_str_radix(text, 16).ok();
        let ids = spec.usb.split_once(':').and_then(|(a, b)| id(a).zip(id(b)));
        let (vendor, product) = ids.context("`usb` must look like 046d:082d")?;
        let strings = [
            Some(descriptor(STRING, &bytes![0x0409u16])),
            spec.maker.as_deref().map(string).transpose()?,
            Some(string(&spec.product)?),
            spec.serial.as_deref().map(string).transpose()?,
        ];
        let indexes = [1, 2, 3].map(|i| if strings[usize::from(i)].is_some() { i } else { 0u8 });
        let class = &[0xef, 2, 1][..];
        let device = bytes![0x0200u16, class, 64u8, vendor, product, 0x0100u16, &indexes[..], 1u8];

        let body = [
            descriptor(ASSOCIATION, &[0, 2, VIDEO_CLASS, 3, 0, 0]),
            control_interface(controls, guids)?,
            streaming_interface()?,
        ]
        .concat();
        let header = bytes![9 + body.len() as u16, &[2, 1, 0, 0x80, 250][..]];
        Ok(Self {
            device: descriptor(DEVICE, &device),
            configuration: [descriptor(CONFIGURATION, &header), body].concat(),
            strings,
        })
    }

    pub fn get(&self, kind: u8, index: u8) -> Reply {
        let found = match kind {
            DEVICE => Some(&self.device),
            CONFIGURATION => Some(&self.configuration),
            STRING => self.strings.get(usize::from(index)).and_then(Option::as_ref),
            _ => None,
        };
        found.cloned().ok_or(Stall::INVALID_REQUEST)
    }
}

/// A chain from the sensor through the processing unit and the extension units to the output.
fn control_interface(controls: &[Control], guids: &[&str]) -> Result<Vec<u8>> {
    let (sensor, streaming) = (0x0201u16, 0x0101u16);
    let mut units =
        class(2, bytes![TERMINAL, sensor, &[0; 8][..], &bitmap(controls, TERMINAL, 3)[..]]);
    units.extend(class(
        5,
        bytes![PROCESSING, TERMINAL, 0u16, &bitmap(controls, PROCESSING, 2)[..], 0u8],
    ));
    let mut source = PROCESSING;
    for (unit, text) in (FIRST_EXTENSION..).zip(guids) {
        let count = controls.iter().filter(|c| c.layout.unit == unit).count() as u8;
        let bitmap = bitmap(controls, unit, 4);
        units
            .extend(class(6, bytes![unit, &guid(text)?[..], count, 1u8, source, &bitmap[..], 0u8]));
        source = unit;
    }
    units.extend(class(3, bytes![OUTPUT, streaming, 0u8, source, 0u8]));
    let header = class(1, bytes![0x0100u16, 13 + units.len() as u16, 48_000_000u32, 1u8, 1u8]);
    Ok([descriptor(INTERFACE, &[0, 0, 0, VIDEO_CLASS, 1, 0, 0]), header, units].concat())
}

fn streaming_interface() -> Result<Vec<u8>> {
    let mut formats = Vec::new();
    for (index, format) in (1u8..).zip(FORMATS) {
        let (subtype, details) = match format {
            Format::Yuyv => (4, bytes![&guid(YUY2_GUID)?[..], 16u8]),
            Format::Mjpeg => (6, vec![0]),
        };
        let sizes = SIZES.len() as u8;
        formats.extend(class(subtype, bytes![index, sizes, &details[..], &[1, 0, 0, 0, 0][..]]));
        for (index, size) in (1u8..).zip(SIZES) {
            let (frame, [fast, slow]) = (frame_bytes(size), INTERVALS);
            let bit_rates = bytes![frame * 8 * 15, frame * 8 * 30];
            let fields =
                bytes![index, 0u8, size.0, size.1, &bit_rates[..], frame, fast, 2u8, fast, slow];
            formats.extend(class(subtype + 1, fields));
        }
    }
    let count = FORMATS.len();
    let total = (13 + count + formats.len()) as u16;
    let links = &[BULK_IN, 0, OUTPUT, 0, 0, 0, 1][..];
    Ok([
        descriptor(INTERFACE, &[1, 0, 1, VIDEO_CLASS, 2, 0, 0]),
        class(1, bytes![count as u8, total, links, &vec![0; count][..]]),
        formats,
        descriptor(ENDPOINT, &bytes![BULK_IN, 2u8, 512u16, 0u8]),
    ]
    .concat())
}

fn descriptor(kind: u8, body: &[u8]) -> Vec<u8> {
    bytes![body.len() as u8 + 2, kind, body]
}

fn class(subtype: u8, body: Vec<u8>) -> Vec<u8> {
    descriptor(CLASS_INTERFACE, &bytes![subtype, &body[..]])
}

fn string(text: &str) -> Result<Vec<u8>> {
    let body: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    ensure!(body.len() <= 252, "{text:?} is too long for a USB string");
    Ok(descriptor(STRING, &body))
}

/// `bControlSize`, which is at least `size`, and `bmControls`.
fn bitmap(controls: &[Control], unit: u8, size: usize) -> Vec<u8> {
    let mut map = vec![0; size];
    for control in controls.iter().filter(|control| control.layout.unit == unit) {
        let byte = usize::from(control.layout.bit / 8);
        map.resize(map.len().max(byte + 1), 0);
        map[byte] |= 1 << (control.layout.bit % 8);
    }
    bytes![map.len() as u8, &map[..]]
}

fn guid(text: &str) -> Result<[u8; 16]> {
    let digits = text.replace('-', "");
    let number = u128::from_str_radix(&digits, 16).ok().filter(|_| digits.len() == 32);
    let mut guid = number.with_context(|| format!("{text} is not a GUID"))?.to_be_bytes();
    // The first three groups travel in little-endian order.
    for group in [0..4, 4..6, 6..8] {
        guid[group].reverse();
    }
    Ok(guid)
}
