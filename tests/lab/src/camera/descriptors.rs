//! The USB descriptors of a camera.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::spec::Spec;
use super::topology::{Function, StreamSpec, Unit, UnitKind};
use super::uvc::{Reply, Stall};
use super::video::{Format, INTERVALS, formats};

const DEVICE: u8 = 1;
const CONFIGURATION: u8 = 2;
const STRING: u8 = 3;
const INTERFACE: u8 = 4;
const ENDPOINT: u8 = 5;
const ASSOCIATION: u8 = 0x0b;
const CLASS_INTERFACE: u8 = 0x24;
const VIDEO_CLASS: u8 = 14;
const VENDOR_CLASS: u8 = 0xff;
/// A stream's endpoint has the number of its interface.
const INWARD: u8 = 0x80;
const YUY2_GUID: &str = "32595559-0000-0010-8000-00aa00389b71";
const Y800_GUID: &str = "30303859-0000-0010-8000-00aa00389b71";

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
    /// The languages, the maker, the product, the serial number, and each function's name.
    strings: Vec<Option<Vec<u8>>>,
}

impl Descriptors {
    pub fn new(spec: &Spec, functions: &[Function]) -> Result<Self> {
        let id = |text| u16::from_str_radix(text, 16).ok();
        let ids = spec.usb.split_once(':').and_then(|(a, b)| id(a).zip(id(b)));
        let (vendor, product) = ids.context("`usb` must look like 046d:082d")?;
        let mut strings = vec![Some(descriptor(STRING, &bytes![0x0409u16]))];
        let names = functions.iter().map(|function| &function.name);
        for text in [&spec.maker, &spec.product, &spec.serial].into_iter().chain(names) {
            strings.push(text.as_deref().map(string).transpose()?);
        }
        let index = |i: u8| if strings[usize::from(i)].is_some() { i } else { 0 };
        let indexes = [1, 2, 3].map(index);
        let class = &[0xef, 2, 1][..];
        let device = bytes![0x0200u16, class, 64u8, vendor, product, 0x0100u16, &indexes[..], 1u8];

        let mut interfaces = BTreeMap::new();
        for (function, name) in functions.iter().zip(4..) {
            interfaces.insert(function.interface, control_interface(function, index(name))?);
            for stream in &function.streams {
                interfaces.insert(stream.interface, streaming_interface(*stream)?);
            }
        }
        // A real camera has its microphone in the gaps.
        let count = interfaces.keys().max().map_or(0, |last| last + 1);
        let filler = |number| descriptor(INTERFACE, &[number, 0, 0, VENDOR_CLASS, 0, 0, 0]);
        let body: Vec<_> = (0..count)
            .flat_map(|at| interfaces.remove(&at).unwrap_or_else(|| filler(at)))
            .collect();
        let header = bytes![9 + body.len() as u16, &[count, 1, 0, 0x80, 250][..]];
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

fn control_interface(function: &Function, name: u8) -> Result<Vec<u8>> {
    let units = function.units.iter().map(unit).collect::<Result<Vec<_>>>()?.concat();
    let streams: Vec<_> = function.streams.iter().map(|stream| stream.interface).collect();
    let (first, count) = (function.interface, streams.len() as u8);
    let total = (12 + streams.len() + units.len()) as u16;
    Ok([
        descriptor(ASSOCIATION, &[first, 1 + count, VIDEO_CLASS, 3, 0, name]),
        descriptor(INTERFACE, &[first, 0, 0, VIDEO_CLASS, 1, 0, name]),
        class(1, bytes![function.uvc, total, 48_000_000u32, count, &streams[..]]),
        units,
    ]
    .concat())
}

fn unit(unit: &Unit) -> Result<Vec<u8>> {
    let (sensor, streaming) = (0x0201u16, 0x0101u16);
    let (id, source, count) = (unit.id, unit.source, unit.controls.count_ones() as u8);
    let size = (64 - unit.controls.leading_zeros()).div_ceil(8).max(3) as u8;
    let bitmap = &bytes![size, &unit.controls.to_le_bytes()[..size.into()]][..];
    Ok(match unit.kind {
        UnitKind::Camera => class(2, bytes![id, sensor, &[0; 8][..], bitmap]),
        UnitKind::Output => class(3, bytes![id, streaming, 0u8, source, 0u8]),
        UnitKind::Selector => class(4, bytes![id, 1u8, source, 0u8]),
        UnitKind::Processing => class(5, bytes![id, source, 0u16, bitmap, 0u8, 0u8]),
        UnitKind::Extension => {
            class(6, bytes![id, &guid(&unit.guid)?[..], count, 1u8, source, bitmap, 0u8])
        }
    })
}

fn streaming_interface(stream: StreamSpec) -> Result<Vec<u8>> {
    let mut offers = Vec::new();
    for (index, format) in (1u8..).zip(formats(stream)) {
        let (subtype, details) = match format {
            Format::Yuyv => (4, bytes![&guid(YUY2_GUID)?[..], 16u8]),
            Format::Grey => (4, bytes![&guid(Y800_GUID)?[..], 8u8]),
            Format::Mjpeg | Format::Photo => (6, vec![0]),
        };
        let sizes = format.sizes().len() as u8;
        offers.extend(class(subtype, bytes![index, sizes, &details[..], &[1, 0, 0, 0, 0][..]]));
        for (index, &size) in (1u8..).zip(format.sizes()) {
            let (frame, [fast, slow]) = (format.frame_bytes(size), INTERVALS);
            let bit_rates = bytes![frame * 8 * 15, frame * 8 * 30];
            let fields =
                bytes![index, 0u8, size.0, size.1, &bit_rates[..], frame, fast, 2u8, fast, slow];
            offers.extend(class(subtype + 1, fields));
        }
    }
    let (count, endpoint) = (formats(stream).len(), INWARD | stream.interface);
    let total = (13 + count + offers.len()) as u16;
    let links = &[endpoint, 0, stream.terminal, 0, 0, 0, 1][..];
    Ok([
        descriptor(INTERFACE, &[stream.interface, 0, 1, VIDEO_CLASS, 2, 0, 0]),
        class(1, bytes![count as u8, total, links, &vec![0; count][..]]),
        offers,
        descriptor(ENDPOINT, &bytes![endpoint, 2u8, 512u16, 0u8]),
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
