//! Why an unattended run happens, and what it writes for that reason.

use std::fmt;
use std::time::Duration;

use crate::device::Identity;
use crate::profile::Reapply;
use crate::reconcile::{OnError, Options, Writes};

/// Of several that are due, the first is served first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trigger {
    /// Also at boot.
    Plug,
    ServiceStart,
    Resume,
    /// The user has been given access to the node.
    Access,
    /// The program whose record priority made a run fail has given it up.
    PriorityReleased,
    /// The system wrote its values, and a user's must land after them.
    SystemRun,
    /// The udev rule has served this plug. The service only learns what the values are.
    AfterRule,
    Stream,
    /// A stream's start was not seen: it came before the profile, or the node does not show one.
    InUse,
    /// Some cameras reset, or ignore writes, for the first seconds of a stream.
    Repeat,
    Edit,
    /// Another preset was chosen, or the choice has ended.
    Choice,
    Schedule,
    /// The program for which `[video]` was waiting may have gone.
    HolderLeft,
    /// Another program may have changed something.
    Drift,
}

impl Trigger {
    /// When the repeats come, counted from the stream start.
    pub const REPEATS: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(5)];

    /// Whether it writes every value, and so does the work of any other that is due.
    pub fn writes_everything(self) -> bool {
        self <= Self::SystemRun
    }

    /// Whether it is about every value, whatever its `reapply`.
    pub fn covers_everything(self) -> bool {
        self <= Self::AfterRule || self.follows_change()
    }

    /// Whether it comes because other values are now wanted.
    pub fn follows_change(self) -> bool {
        matches!(self, Self::Edit | Self::Choice | Self::Schedule)
    }

    pub fn covers_video(self) -> bool {
        self.writes_everything() || matches!(self, Self::Edit | Self::HolderLeft)
    }

    /// After the others the camera has forgotten, or the run writes nothing.
    pub(super) fn yields_to_tune(self) -> bool {
        !matches!(self, Self::Plug | Self::Resume | Self::AfterRule)
    }

    pub(super) fn options(self, device: &Identity) -> Options {
        let (writes, reapply) = match self {
            Self::Stream | Self::InUse | Self::Repeat => (Writes::All, Reapply::OnStream),
            Self::Edit | Self::Choice | Self::Schedule => {
                (Writes::DifferingAndUnknown, Reapply::OnPlug)
            }
            Self::HolderLeft => (Writes::Differing, Reapply::OnPlug),
            Self::Drift => (Writes::Differing, Reapply::Always),
            _ => (Writes::All, Reapply::OnPlug),
        };
        Options {
            // What uvcvideo would answer first is either its one true read or its stale cache.
            writes: if writes == Writes::All && device.is_uvc() {
                Writes::AllUnread
            } else {
                writes
            },
            on_error: OnError::KeepGoing,
            reapply,
            dry_run: self == Self::AfterRule,
            // The next stream start must not wait for a motor; the repeats will look at it again.
            motor_time: (self != Self::Stream).then_some(Options::MOTOR_TIME),
        }
    }

    /// udev waits for a plug, and nothing of ours can have the device before it.
    pub(super) fn longest_wait(self) -> Duration {
        Duration::from_secs(if self == Self::Plug { 1 } else { 5 })
    }
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Plug | Self::AfterRule => "plug",
            Self::ServiceStart => "service start",
            Self::Resume => "resume",
            Self::Access => "access granted",
            Self::PriorityReleased => "writes allowed again",
            Self::SystemRun => "after the system's run",
            Self::Stream => "stream start",
            Self::InUse => "in use",
            Self::Repeat => "repeat",
            Self::Edit => "profile edit",
            Self::Choice => "choice of preset",
            Self::Schedule => "schedule",
            Self::HolderLeft => "no longer in use",
            Self::Drift => "drift",
        })
    }
}
