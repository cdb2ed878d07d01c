//! The kernel's structures and ioctls behind safe functions. All of the crate's `unsafe` is here.

#![allow(unsafe_code)]

#[cfg(test)]
mod abi_tests;
mod activity;
mod buffer;
mod codec;
mod describe;
mod error;
mod node;
mod query;
mod sys;
mod transfer;
mod uvc;
mod video;

pub use activity::Users;
pub use buffer::{BufferState, FrameStamp};
pub use error::{Error, Refusal, Result};
pub use node::Node;
pub use query::Listing;
pub use transfer::Which;
pub use uvc::UnitRequest;
pub use video::{Format, Queue};
