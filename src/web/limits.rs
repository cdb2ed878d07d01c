//! Bounds on what a client may ask of the server. `docs/limits.md` states them for users.

use std::time::Duration;

pub const CONNECTIONS: usize = 128;
pub const REQUEST_HEAD_BYTES: usize = 64 << 10;
/// A body, or a message on a WebSocket.
pub const REQUEST_BYTES: usize = 1 << 20;
/// For a request's head, for its body, and for the frame that it asks for.
pub const REQUEST_TIME: Duration = Duration::from_secs(10);
/// After this a browser counts as gone.
pub const SILENCE: Duration = Duration::from_secs(15);
pub const TOKEN_BYTES: usize = 512;
