//! An emulated USB webcam for the kernel's real uvcvideo driver, attached over USB/IP.

mod cli;
mod control;
mod descriptors;
mod device;
mod port;
pub mod scene;
mod server;
mod spec;
mod topology;
mod usbip;
mod uvc;
mod video;

pub use cli::Verb;
pub(crate) use port::Port;
pub(crate) use server::Order;
pub(crate) use spec::built_in;
