//! The parts of `linux/videodev2.h` and `linux/uvcvideo.h` that we use.
//!
//! `W` stands for a C pointer or `long`. It is `usize`, except where the tests lay a structure
//! out as a 32-bit system does.

use std::marker::PhantomData;

use nix::sys::ioctl::ioctl_num_type;

pub const CAP_VIDEO_CAPTURE: u32 = 0x0000_0001;
pub const CAP_VIDEO_OUTPUT: u32 = 0x0000_0002;
pub const CAP_VIDEO_CAPTURE_MPLANE: u32 = 0x0000_1000;
pub const CAP_VIDEO_OUTPUT_MPLANE: u32 = 0x0000_2000;
pub const CAP_VIDEO_M2M_MPLANE: u32 = 0x0000_4000;
pub const CAP_VIDEO_M2M: u32 = 0x0000_8000;
pub const CAP_STREAMING: u32 = 0x0400_0000;
pub const CAP_DEVICE_CAPS: u32 = 0x8000_0000;
pub const CAP_TIMEPERFRAME: u32 = 0x1000;
pub const IN_CAP_DV_TIMINGS: u32 = 0x2;
pub const IN_CAP_STD: u32 = 0x4;

pub const CTRL_FLAG_NEXT_CTRL: u32 = 0x8000_0000;
pub const CTRL_FLAG_NEXT_COMPOUND: u32 = 0x4000_0000;
pub const CTRL_WHICH_DEF_VAL: u32 = 0x0f00_0000;
pub const CTRL_WHICH_REQUEST_VAL: u32 = 0x0f01_0000;
pub const CTRL_WHICH_MIN_VAL: u32 = 0x0f02_0000;
pub const CTRL_WHICH_MAX_VAL: u32 = 0x0f03_0000;
pub const CTRL_FLAG_HAS_WHICH_MIN_MAX: u32 = 0x1000;
pub const CID_BASE: u32 = 0x0098_0900;
pub const CID_LASTP1: u32 = CID_BASE + 44;
pub const CID_MAX_CTRLS: u32 = 1024;

pub const CTRL_TYPE_INTEGER: u32 = 1;
pub const CTRL_TYPE_BOOLEAN: u32 = 2;
pub const CTRL_TYPE_MENU: u32 = 3;
pub const CTRL_TYPE_BUTTON: u32 = 4;
pub const CTRL_TYPE_INTEGER64: u32 = 5;
pub const CTRL_TYPE_CTRL_CLASS: u32 = 6;
pub const CTRL_TYPE_STRING: u32 = 7;
pub const CTRL_TYPE_BITMASK: u32 = 8;
pub const CTRL_TYPE_INTEGER_MENU: u32 = 9;
pub const CTRL_TYPE_U8: u32 = 0x0100;
pub const CTRL_TYPE_U16: u32 = 0x0101;
pub const CTRL_TYPE_U32: u32 = 0x0102;
pub const CTRL_TYPE_AREA: u32 = 0x0106;
pub const CTRL_TYPE_RECT: u32 = 0x0107;

pub const BUF_TYPE_VIDEO_CAPTURE: u32 = 1;
pub const BUF_TYPE_VIDEO_OUTPUT: u32 = 2;
pub const BUF_TYPE_VIDEO_CAPTURE_MPLANE: u32 = 9;
pub const BUF_TYPE_VIDEO_OUTPUT_MPLANE: u32 = 10;
pub const BUF_FLAG_QUEUED: u32 = 0x02;
pub const BUF_FLAG_DONE: u32 = 0x04;
pub const BUF_FLAG_ERROR: u32 = 0x40;
pub const VIDEO_MAX_FRAME: u32 = 32;
pub const VIDEO_MAX_PLANES: u32 = 8;
pub const MEMORY_MMAP: u32 = 1;
pub const FRMSIZE_TYPE_DISCRETE: u32 = 1;
pub const FRMIVAL_TYPE_DISCRETE: u32 = 1;
pub const PRIORITY_BACKGROUND: u32 = 1;
pub const PRIORITY_RECORD: u32 = 3;
pub const EVENT_CTRL: u32 = 3;
pub const EVENT_SUB_FL_SEND_INITIAL: u32 = 1;
pub const EVENT_CTRL_CH_VALUE: u32 = 1;

#[repr(C)]
pub struct Capability {
    pub driver: [u8; 16],
    pub card: [u8; 32],
    pub bus_info: [u8; 32],
    pub version: u32,
    pub capabilities: u32,
    pub device_caps: u32,
    pub reserved: [u32; 3],
}

#[repr(C)]
pub struct Queryctrl {
    pub id: u32,
    pub r#type: u32,
    pub name: [u8; 32],
    pub minimum: i32,
    pub maximum: i32,
    pub step: i32,
    pub default_value: i32,
    pub flags: u32,
    pub reserved: [u32; 2],
}

#[repr(C)]
pub struct QueryExtCtrl {
    pub id: u32,
    pub r#type: u32,
    pub name: [u8; 32],
    pub minimum: i64,
    pub maximum: i64,
    pub step: u64,
    pub default_value: i64,
    pub flags: u32,
    pub elem_size: u32,
    pub elems: u32,
    pub nr_of_dims: u32,
    pub dims: [u32; 4],
    pub reserved: [u32; 32],
}

#[repr(C)]
pub struct Querymenu {
    pub id: u32,
    pub index: u32,
    /// Or, for an integer menu, an `i64`.
    pub name: [u8; 32],
    pub reserved: u32,
}

#[repr(C)]
pub struct Control {
    pub id: u32,
    pub value: i32,
}

#[repr(C)]
pub struct ExtControl {
    pub id: u32,
    pub size: u32,
    pub reserved2: u32,
    /// An unaligned union of `i32`, `i64` and a pointer to `size` bytes.
    pub value: [u8; 8],
}

#[repr(C)]
pub struct ExtControls<W = usize> {
    pub which: u32,
    pub count: u32,
    pub error_idx: u32,
    pub request_fd: i32,
    pub reserved: u32,
    pub controls: W,
}

#[repr(C)]
pub struct Input {
    pub index: u32,
    pub name: [u8; 32],
    pub r#type: u32,
    pub audioset: u32,
    pub tuner: u32,
    pub std: u64,
    pub status: u32,
    pub capabilities: u32,
    pub reserved: [u32; 3],
}

#[repr(C)]
pub struct Standard {
    pub index: u32,
    pub id: u64,
    pub name: [u8; 24],
    pub frameperiod: [u32; 2],
    pub framelines: u32,
    pub reserved: [u32; 4],
}

/// With BT.656 or BT.1120 timings in its union, which are the only kind.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct DvTimings {
    pub r#type: u32,
    pub width: u32,
    pub height: u32,
    pub interlaced: u32,
    pub polarities: u32,
    /// An unaligned `u64`.
    pub pixelclock: [u8; 8],
    /// The front porch, the sync and the back porch.
    pub horizontal: [u32; 3],
    /// The same for each of two fields.
    pub vertical: [u32; 6],
    pub rest: [u8; 68],
}

#[repr(C)]
pub struct Fmtdesc {
    pub index: u32,
    pub r#type: u32,
    pub flags: u32,
    pub description: [u8; 32],
    pub pixelformat: u32,
    pub reserved: [u32; 4],
}

/// Single-planar and multi-planar formats begin with the same four fields.
#[repr(C)]
pub struct Format<W = usize> {
    pub r#type: u32,
    pub union_alignment: [W; 0],
    pub width: u32,
    pub height: u32,
    pub pixelformat: u32,
    pub field: u32,
    pub rest: [u8; 184],
}

/// Offsets in `Format::rest`, of a single-planar and of a multi-planar format.
pub const PIX_COLORSPACE: usize = 8;
pub const PIX_QUANTIZATION: usize = 24;
pub const MP_BYTESPERLINE: usize = 8;
pub const MP_QUANTIZATION: usize = 167;
pub const COLORSPACE_JPEG: u32 = 7;
pub const QUANTIZATION_DEFAULT: u32 = 0;
pub const QUANTIZATION_FULL_RANGE: u32 = 1;

#[repr(C)]
pub struct Streamparm {
    pub r#type: u32,
    pub capability: u32,
    pub mode: u32,
    pub timeperframe: [u32; 2],
    pub rest: [u8; 184],
}

#[repr(C)]
pub struct Frmsizeenum {
    pub index: u32,
    pub pixel_format: u32,
    pub r#type: u32,
    /// Width and height; or least, greatest and step of each.
    pub stepwise: [u32; 6],
    pub reserved: [u32; 2],
}

#[repr(C)]
pub struct Frmivalenum {
    pub index: u32,
    pub pixel_format: u32,
    pub width: u32,
    pub height: u32,
    pub r#type: u32,
    /// One fraction; or the least, the greatest and the step.
    pub stepwise: [[u32; 2]; 3],
    pub reserved: [u32; 2],
}

#[repr(C)]
pub struct Requestbuffers {
    pub count: u32,
    pub r#type: u32,
    pub memory: u32,
    pub capabilities: u32,
    pub reserved: u32,
}

/// 32-bit kernels keep this layout beside the one for 64-bit time.
#[repr(C)]
#[derive(Default)]
pub struct Buffer<W = usize> {
    pub index: u32,
    pub r#type: u32,
    pub bytesused: u32,
    pub flags: u32,
    pub field: u32,
    pub timestamp: [W; 2],
    pub timecode: [u32; 4],
    pub sequence: u32,
    pub memory: u32,
    /// An offset for `mmap`, or the address of `length` planes.
    pub m: W,
    pub length: u32,
    pub reserved: [u32; 2],
}

#[repr(C)]
#[derive(Default)]
pub struct Plane<W = usize> {
    pub bytesused: u32,
    pub length: u32,
    pub m: W,
    pub data_offset: u32,
    pub reserved: [u32; 11],
}

#[repr(C)]
pub struct EventSubscription {
    pub r#type: u32,
    pub id: u32,
    pub flags: u32,
    pub reserved: [u32; 5],
}

/// With a control event in its union. 32-bit kernels keep this layout beside the one for 64-bit time.
#[repr(C)]
pub struct Event<W = usize> {
    pub r#type: u32,
    pub union_alignment: [i64; 0],
    pub changes: u32,
    pub control_type: u32,
    pub value64: i64,
    pub rest: [u8; 48],
    pub pending: u32,
    pub sequence: u32,
    pub timestamp: [W; 2],
    pub id: u32,
    pub reserved: [u32; 8],
}

#[repr(C)]
pub struct XuControlQuery<W = usize> {
    pub unit: u8,
    pub selector: u8,
    pub query: u8,
    pub size: u16,
    pub data: W,
}

/// An argument that holds no address, so that the kernel touches nothing beyond it.
///
/// # Safety
/// Every bit pattern must be a valid value, and the kernel must follow no field as a pointer.
pub unsafe trait Plain: Sized {
    fn zeroed() -> Self {
        // SAFETY: the trait's contract makes all zeros a valid value.
        unsafe { std::mem::zeroed() }
    }
}

macro_rules! plain {
    ($($name:ty),*) => {$(
        // SAFETY: made of integers only. `Format` has a pointer in its overlay variant,
        // and `Queue` can name no overlay.
        unsafe impl Plain for $name {}
    )*};
}

plain!(u32, Capability, Queryctrl, QueryExtCtrl, Querymenu, Control, Input, Fmtdesc, Format);
plain!(u64, Standard, DvTimings);
plain!(Streamparm, Frmsizeenum, Frmivalenum, Requestbuffers, EventSubscription, Event);

/// A request number, tied to the type whose size is part of it.
pub struct Ioctl<T>(pub ioctl_num_type, PhantomData<T>);

impl<T> Ioctl<T> {
    pub const fn read(number: u8) -> Self {
        Self(nix::request_code_read!(b'V', number, size_of::<T>()), PhantomData)
    }

    const fn write(number: u8) -> Self {
        Self(nix::request_code_write!(b'V', number, size_of::<T>()), PhantomData)
    }

    pub const fn both(group: u8, number: u8) -> Self {
        Self(nix::request_code_readwrite!(group, number, size_of::<T>()), PhantomData)
    }
}

pub const QUERYCAP: Ioctl<Capability> = Ioctl::read(0);
pub const ENUM_FMT: Ioctl<Fmtdesc> = Ioctl::both(b'V', 2);
pub const G_FMT: Ioctl<Format> = Ioctl::both(b'V', 4);
pub const S_FMT: Ioctl<Format> = Ioctl::both(b'V', 5);
pub const REQBUFS: Ioctl<Requestbuffers> = Ioctl::both(b'V', 8);
pub const QUERYBUF: Ioctl<Buffer> = Ioctl::both(b'V', 9);
pub const QBUF: Ioctl<Buffer> = Ioctl::both(b'V', 15);
pub const DQBUF: Ioctl<Buffer> = Ioctl::both(b'V', 17);
pub const STREAMON: Ioctl<u32> = Ioctl::write(18);
pub const G_PARM: Ioctl<Streamparm> = Ioctl::both(b'V', 21);
pub const S_PARM: Ioctl<Streamparm> = Ioctl::both(b'V', 22);
pub const G_STD: Ioctl<u64> = Ioctl::read(23);
pub const S_STD: Ioctl<u64> = Ioctl::write(24);
pub const ENUMSTD: Ioctl<Standard> = Ioctl::both(b'V', 25);
pub const ENUMINPUT: Ioctl<Input> = Ioctl::both(b'V', 26);
pub const G_CTRL: Ioctl<Control> = Ioctl::both(b'V', 27);
pub const S_CTRL: Ioctl<Control> = Ioctl::both(b'V', 28);
pub const QUERYCTRL: Ioctl<Queryctrl> = Ioctl::both(b'V', 36);
pub const QUERYMENU: Ioctl<Querymenu> = Ioctl::both(b'V', 37);
pub const G_INPUT: Ioctl<u32> = Ioctl::read(38);
pub const S_INPUT: Ioctl<u32> = Ioctl::both(b'V', 39);
pub const G_PRIORITY: Ioctl<u32> = Ioctl::read(67);
pub const S_PRIORITY: Ioctl<u32> = Ioctl::write(68);
pub const G_EXT_CTRLS: Ioctl<ExtControls> = Ioctl::both(b'V', 71);
pub const S_EXT_CTRLS: Ioctl<ExtControls> = Ioctl::both(b'V', 72);
pub const TRY_EXT_CTRLS: Ioctl<ExtControls> = Ioctl::both(b'V', 73);
pub const ENUM_FRAMESIZES: Ioctl<Frmsizeenum> = Ioctl::both(b'V', 74);
pub const ENUM_FRAMEINTERVALS: Ioctl<Frmivalenum> = Ioctl::both(b'V', 75);
pub const S_DV_TIMINGS: Ioctl<DvTimings> = Ioctl::both(b'V', 87);
pub const G_DV_TIMINGS: Ioctl<DvTimings> = Ioctl::both(b'V', 88);
pub const DQEVENT: Ioctl<Event> = Ioctl::read(89);
pub const SUBSCRIBE_EVENT: Ioctl<EventSubscription> = Ioctl::write(90);
pub const QUERY_DV_TIMINGS: Ioctl<DvTimings> = Ioctl::read(99);
pub const QUERY_EXT_CTRL: Ioctl<QueryExtCtrl> = Ioctl::both(b'V', 103);
pub const UVC_CTRL_QUERY: Ioctl<XuControlQuery> = Ioctl::both(b'u', 0x21);

/// A C string in a fixed field. Nothing says that it is UTF-8.
pub fn text(field: &[u8]) -> String {
    String::from_utf8_lossy(field.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}
