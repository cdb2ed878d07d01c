//! Switches a capture device to a profile on an exact frame, through a media request.
//!
//!     cargo run --example request -- /dev/video0 /dev/media0 profile.toml
//!
//! The library's part is `stage` and `read_back`. The rest is the least that a capture program
//! does, with structures cut down to arrays; a real one would use its own V4L2 bindings.

#![allow(unsafe_code)]

use std::error::Error;
use std::fs::File;
use std::os::fd::{AsFd, AsRawFd, FromRawFd, OwnedFd};

use nix::poll::{PollFd, PollFlags, poll};
use v4l2_profile::Profile;

const CAPTURE: u32 = 1;
const MMAP: u32 = 1;
const BUFFER_IN_REQUEST: u32 = 0x0080_0000;

#[repr(C)]
#[derive(Default)]
struct Buffer {
    index: u32,
    kind: u32,
    bytes_used: u32,
    flags: u32,
    field: u32,
    timestamp: [usize; 2],
    timecode_and_sequence: [u32; 5],
    memory: u32,
    offset: usize,
    length_and_reserved: [u32; 2],
    request_fd: i32,
}

mod ioctl {
    nix::ioctl_readwrite!(request_buffers, b'V', 8, [u32; 5]);
    nix::ioctl_readwrite!(queue_buffer, b'V', 15, super::Buffer);
    nix::ioctl_write_ptr!(stream_on, b'V', 18, u32);
    nix::ioctl_read!(allocate_request, b'|', 5, i32);
    nix::ioctl_none!(queue_request, b'|', 0x80);
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [video, media, profile] = &arguments[..] else {
        return Err("usage: request VIDEO MEDIA PROFILE".into());
    };
    let (video, media, profile) = (File::open(video)?, File::open(media)?, Profile::load(profile)?);

    let mut fd = 0;
    // SAFETY: the call fills in an `int` with a new descriptor, which no one else owns.
    let request = unsafe {
        ioctl::allocate_request(media.as_raw_fd(), &mut fd).map(|_| OwnedFd::from_raw_fd(fd))?
    };

    let staged = profile.stage(&video, &request)?;

    let mut buffer = Buffer {
        kind: CAPTURE,
        memory: MMAP,
        flags: BUFFER_IN_REQUEST,
        request_fd: fd,
        ..Buffer::default()
    };
    // SAFETY: each argument is the structure that its ioctl names, and none holds a pointer.
    unsafe {
        ioctl::request_buffers(video.as_raw_fd(), &mut [2, CAPTURE, MMAP, 0, 0])?;
        ioctl::queue_buffer(video.as_raw_fd(), &mut buffer)?;
        ioctl::queue_request(request.as_raw_fd())?;
    }
    println!(
        "too late to stage: {}",
        profile.stage(&video, &request).err().ok_or("it was accepted")?
    );
    println!(
        "too soon to read: {}",
        staged.read_back(&video, &request).err().ok_or("it was answered")?
    );

    // Some drivers start only once they have two buffers, so a second request follows.
    // SAFETY: as above.
    unsafe {
        ioctl::allocate_request(media.as_raw_fd(), &mut fd)?;
        let second = Buffer { index: 1, flags: BUFFER_IN_REQUEST, request_fd: fd, ..buffer };
        ioctl::queue_buffer(video.as_raw_fd(), &mut { second })?;
        ioctl::queue_request(fd)?;
        ioctl::stream_on(video.as_raw_fd(), &CAPTURE)?;
    }
    poll(&mut [PollFd::new(request.as_fd(), PollFlags::POLLPRI)], 10_000_u16)?;

    for value in staged.read_back(&video, &request)? {
        println!("{} = {} (wanted {})", value.name, value.used, value.wanted);
    }
    Ok(())
}
