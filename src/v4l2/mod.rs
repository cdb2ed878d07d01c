//! The kernel's structures and ioctls behind safe functions. All of the crate's `unsafe` is here.

#![allow(unsafe_code)]
#![cfg_attr(not(feature = "session"), allow(dead_code, reason = "only a session streams"))]

#[cfg(test)]
mod abi_tests;
mod activity;
mod buffer;
#[cfg(feature = "session")]
mod capture;
mod codec;
mod describe;
mod error;
mod node;
mod query;
mod signal;
mod sys;
mod transfer;
mod uvc;
mod video;

pub use activity::Users;
pub use buffer::{BufferState, FrameStamp};
#[cfg(feature = "session")]
pub use capture::Capture;
pub use error::{Error, Refusal, Result};
pub use node::{LOOPBACK_DRIVER, Node, UVC_DRIVER};
pub use query::Listing;
pub use signal::Timings;
pub use transfer::Which;
pub use uvc::UnitRequest;
#[cfg(feature = "session")]
pub use video::FrameLayout;
pub use video::{Format, Queue};
