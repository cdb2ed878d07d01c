//! Has the C compiler compare `sys` with the kernel's headers.

use std::mem::offset_of;
use std::process::Command;

use super::sys::{self, *};
use crate::control::{Flags, Id};

type Facts = Vec<(String, u64)>;

macro_rules! layout {
    ($facts:ident, $rust:ty, $c:literal: $($field:ident $(= $c_field:literal)?),*) => {
        $facts.extend([(format!("sizeof(struct {})", $c), size_of::<$rust>() as u64)]);
        $(
            let name = [$($c_field,)? stringify!($field).trim_start_matches("r#")][0];
            $facts.push((format!("offsetof(struct {}, {name})", $c), offset_of!($rust, $field) as u64));
        )*
    };
}

macro_rules! constants {
    ($facts:ident, $prefix:literal, $value:expr, $($name:ident),*) => {
        $facts.extend([$((concat!($prefix, stringify!($name)).into(), $value(sys::$name))),*]);
    };
}

fn code<T>(ioctl: Ioctl<T>) -> u64 {
    u64::from(ioctl.0 as u32)
}

fn layouts<W>() -> Facts {
    let mut f = Facts::new();
    layout!(f, Capability, "v4l2_capability": driver, card, capabilities, device_caps);
    layout!(f, Queryctrl, "v4l2_queryctrl": id, r#type, name, minimum, maximum, step, default_value, flags);
    layout!(f, QueryExtCtrl, "v4l2_query_ext_ctrl": id, r#type, name, minimum, maximum, step,
        default_value, flags, elem_size, elems, nr_of_dims, dims);
    layout!(f, Querymenu, "v4l2_querymenu": id, index, name, name = "value");
    layout!(f, Control, "v4l2_control": id, value);
    layout!(f, ExtControl, "v4l2_ext_control": id, size, value, value = "value64", value = "ptr");
    layout!(f, ExtControls<W>, "v4l2_ext_controls": which, count, error_idx, request_fd, controls);
    layout!(f, Input, "v4l2_input": index, name, std, status, capabilities);
    layout!(f, Standard, "v4l2_standard": index, id, name);
    layout!(f, DvTimings, "v4l2_dv_timings": r#type, width = "bt.width", height = "bt.height",
        interlaced = "bt.interlaced", pixelclock = "bt.pixelclock", horizontal = "bt.hfrontporch",
        vertical = "bt.vfrontporch", rest = "bt.standards");
    layout!(f, Fmtdesc, "v4l2_fmtdesc": index, r#type, pixelformat);
    layout!(f, Format<W>, "v4l2_format": r#type, width = "fmt.pix.width", height = "fmt.pix.height",
        pixelformat = "fmt.pix.pixelformat", field = "fmt.pix.field", field = "fmt.pix_mp.field",
        rest = "fmt.pix.bytesperline", rest = "fmt.pix_mp.colorspace");
    for (field, at) in [
        ("pix.colorspace", PIX_COLORSPACE),
        ("pix.quantization", PIX_QUANTIZATION),
        ("pix_mp.plane_fmt[0].bytesperline", MP_BYTESPERLINE),
        ("pix_mp.quantization", MP_QUANTIZATION),
    ] {
        let offset = offset_of!(Format<W>, rest) + at;
        f.push((format!("offsetof(struct v4l2_format, fmt.{field})"), offset as u64));
    }
    constants!(
        f,
        "V4L2_",
        u64::from,
        COLORSPACE_JPEG,
        QUANTIZATION_DEFAULT,
        QUANTIZATION_FULL_RANGE
    );
    layout!(f, Streamparm, "v4l2_streamparm": r#type, capability = "parm.capture.capability",
        timeperframe = "parm.capture.timeperframe", timeperframe = "parm.output.timeperframe");
    layout!(f, Frmsizeenum, "v4l2_frmsizeenum": index, pixel_format, r#type, stepwise);
    layout!(f, Frmivalenum, "v4l2_frmivalenum": index, pixel_format, width, height, r#type, stepwise);
    layout!(f, Requestbuffers, "v4l2_requestbuffers": count, r#type, memory);
    layout!(f, Buffer<W>, "v4l2_buffer": index, r#type, bytesused, flags, timestamp, sequence, memory, m, length);
    layout!(f, Plane<W>, "v4l2_plane": bytesused, length, m, data_offset);
    layout!(f, EventSubscription, "v4l2_event_subscription": r#type, id, flags);
    layout!(f, Event<W>, "v4l2_event": r#type, changes = "u.ctrl.changes",
        control_type = "u.ctrl.type", value64 = "u.ctrl.value64", pending, timestamp, id);
    layout!(f, XuControlQuery<W>, "uvc_xu_control_query": unit, selector, query, size, data);
    f
}

fn assert_in_c(facts: &Facts, compiler: &str, options: &[&str]) {
    let mut program =
        "#include <stddef.h>\n#include <linux/videodev2.h>\n#include <linux/uvcvideo.h>\n"
            .to_owned();
    for (expression, value) in facts {
        program +=
            &format!("_Static_assert((unsigned)({expression}) == {value}u, \"{expression}\");\n");
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("abi.c"), program).unwrap();
    // The one header that a 64-bit glibc lacks for -m32; it only lists unimplemented functions.
    std::fs::create_dir(folder.path().join("gnu")).unwrap();
    std::fs::write(folder.path().join("gnu/stubs-32.h"), "").unwrap();
    let mut cc = Command::new(compiler);
    cc.current_dir(&folder).args(["-fsyntax-only", "-I.", "abi.c"]).args(options);
    let output = cc.output().unwrap_or_else(|error| panic!("cannot run {compiler}: {error}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn structures_match_the_headers() {
    assert_in_c(&layouts::<usize>(), "cc", &[]);
}

fn layouts_with_32_bit_pointers() -> Facts {
    let mut facts = layouts::<u32>();
    facts.push(("VIDIOC_S_EXT_CTRLS".into(), code(Ioctl::<ExtControls<u32>>::both(b'V', 72))));
    facts.push(("VIDIOC_DQEVENT".into(), code(Ioctl::<Event<u32>>::read(89))));
    facts
}

/// `-malign-double` aligns 64-bit integers as 32-bit ARM does, and as this host does.
#[test]
#[cfg(target_arch = "x86_64")]
fn structures_match_the_headers_with_32_bit_pointers() {
    let options = ["-m32", "-malign-double", "-I/usr/include/x86_64-linux-gnu"];
    assert_in_c(&layouts_with_32_bit_pointers(), "cc", &options);
}

#[test]
fn numbers_match_the_headers() {
    assert_in_c(&numbers(), "cc", &[]);
}

fn numbers() -> Facts {
    let mut f = Facts::new();
    constants!(f, "VIDIOC_", code, QUERYCAP, ENUM_FMT, G_FMT, S_FMT, REQBUFS, G_PARM, S_PARM);
    constants!(
        f, "VIDIOC_", code, ENUMINPUT, G_CTRL, S_CTRL, QUERYCTRL, QUERYMENU, G_INPUT, S_INPUT
    );
    constants!(f, "VIDIOC_", code, G_PRIORITY, S_PRIORITY, G_EXT_CTRLS, S_EXT_CTRLS, TRY_EXT_CTRLS);
    constants!(f, "VIDIOC_", code, ENUM_FRAMESIZES, ENUM_FRAMEINTERVALS, DQEVENT, SUBSCRIBE_EVENT);
    constants!(f, "VIDIOC_", code, QUERY_EXT_CTRL, QUERYBUF, QBUF, DQBUF, STREAMON);
    constants!(f, "VIDIOC_", code, G_STD, S_STD, ENUMSTD);
    constants!(f, "VIDIOC_", code, G_DV_TIMINGS, S_DV_TIMINGS, QUERY_DV_TIMINGS);
    constants!(f, "V4L2_", u64::from, IN_CAP_STD, IN_CAP_DV_TIMINGS);
    constants!(f, "", u64::from, VIDEO_MAX_FRAME, VIDEO_MAX_PLANES);
    f.push(("UVCIOC_CTRL_QUERY".into(), code(UVC_CTRL_QUERY)));
    constants!(
        f,
        "V4L2_",
        u64::from,
        CAP_VIDEO_CAPTURE,
        CAP_VIDEO_OUTPUT,
        CAP_VIDEO_CAPTURE_MPLANE
    );
    constants!(f, "V4L2_", u64::from, CAP_VIDEO_OUTPUT_MPLANE, CAP_VIDEO_M2M_MPLANE, CAP_VIDEO_M2M);
    constants!(f, "V4L2_", u64::from, CAP_STREAMING, CAP_DEVICE_CAPS, CAP_TIMEPERFRAME, CID_BASE);
    constants!(f, "V4L2_", u64::from, CTRL_FLAG_NEXT_CTRL, CTRL_FLAG_NEXT_COMPOUND, CID_MAX_CTRLS);
    constants!(
        f,
        "V4L2_",
        u64::from,
        CTRL_WHICH_DEF_VAL,
        CTRL_WHICH_REQUEST_VAL,
        CTRL_TYPE_INTEGER
    );
    constants!(f, "V4L2_", u64::from, CTRL_TYPE_BOOLEAN, CTRL_TYPE_MENU, CTRL_TYPE_BUTTON);
    constants!(f, "V4L2_", u64::from, CTRL_TYPE_INTEGER64, CTRL_TYPE_CTRL_CLASS, CTRL_TYPE_STRING);
    constants!(f, "V4L2_", u64::from, CTRL_TYPE_BITMASK, CTRL_TYPE_INTEGER_MENU, CTRL_TYPE_U8);
    constants!(f, "V4L2_", u64::from, CTRL_TYPE_U16, CTRL_TYPE_U32, CTRL_TYPE_AREA, MEMORY_MMAP);
    constants!(f, "V4L2_", u64::from, BUF_TYPE_VIDEO_CAPTURE, BUF_TYPE_VIDEO_OUTPUT, EVENT_CTRL);
    constants!(f, "V4L2_", u64::from, BUF_TYPE_VIDEO_CAPTURE_MPLANE, BUF_TYPE_VIDEO_OUTPUT_MPLANE);
    constants!(f, "V4L2_", u64::from, FRMSIZE_TYPE_DISCRETE, FRMIVAL_TYPE_DISCRETE);
    constants!(
        f,
        "V4L2_",
        u64::from,
        PRIORITY_BACKGROUND,
        BUF_FLAG_QUEUED,
        BUF_FLAG_DONE,
        BUF_FLAG_ERROR,
        EVENT_SUB_FL_SEND_INITIAL,
        PRIORITY_RECORD,
        EVENT_CTRL_CH_VALUE
    );
    for (name, flag) in Flags::all().iter_names() {
        f.push((format!("V4L2_CTRL_FLAG_{name}"), flag.bits().into()));
    }
    f.push(("V4L2_CID_PRIVATE_BASE".into(), Id::LEGACY_PRIVATE.into()));
    f.push(("V4L2_CID_PAN_ABSOLUTE".into(), Id::PAN.0.into()));
    f.push(("V4L2_CID_TILT_ABSOLUTE".into(), Id::TILT.0.into()));
    f
}

/// Rust lays out a structure for ARM as it does for this host, given the same word.
#[cfg(target_arch = "x86_64")]
mod arm {
    use super::*;

    const ARMHF: &str = "arm-linux-gnueabihf-gcc";
    const SIZE_IN_REQUEST: u64 = 0x3fff_0000;

    fn armhf_facts() -> Facts {
        // This host's request numbers hold this host's sizes. The layouts have ARM's.
        let without_size = |(name, value): (String, u64)| match name.contains("IOC_") {
            true => (format!("{name} & ~IOCSIZE_MASK"), value & !SIZE_IN_REQUEST),
            false => (name, value),
        };
        numbers().into_iter().map(without_size).chain(layouts_with_32_bit_pointers()).collect()
    }

    fn is_about(structure: &str, (expression, _): &(String, u64)) -> bool {
        expression.split([' ', ',', ')']).any(|word| word == structure)
    }

    #[test]
    #[ignore = "needs the cross compiler; `make test-arm` runs it"]
    fn arm64_matches_the_headers() {
        assert_in_c(&[layouts::<u64>(), numbers()].concat(), "aarch64-linux-gnu-gcc", &[]);
    }

    #[test]
    #[ignore = "needs the cross compiler; `make test-arm` runs it"]
    fn armhf_matches_the_headers() {
        assert_in_c(&armhf_facts(), ARMHF, &["-U_TIME_BITS"]);
    }

    /// As from Debian 13. A structure with a time in it grows, and so gets another request number.
    /// The kernel serves both, so one program suits either C library.
    #[test]
    #[ignore = "needs the cross compiler; `make test-arm` runs it"]
    fn a_64_bit_time_t_changes_only_the_structures_that_hold_a_time() {
        let holds_time = |fact: &_| is_about("v4l2_event", fact) || is_about("v4l2_buffer", fact);
        let mut facts = armhf_facts();
        facts.retain(|fact| !holds_time(fact) && fact.0 != "VIDIOC_DQEVENT");
        facts.extend(layouts::<u64>().into_iter().filter(|fact| is_about("v4l2_event", fact)));
        let ours = code(Ioctl::<Event<u32>>::read(89));
        facts.extend([("sizeof(time_t)".into(), 8), (format!("VIDIOC_DQEVENT != {ours}u"), 1)]);
        assert_in_c(&facts, ARMHF, &["-D_TIME_BITS=64", "-D_FILE_OFFSET_BITS=64"]);
    }
}
