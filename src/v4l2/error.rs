use nix::errno::Errno;

pub type Result<T> = std::result::Result<T, Error>;

/// Why a device did not do what it was asked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{} ({:?})", meaning(*.0), .0)]
    Os(#[from] Errno),
    #[error("the device is in use for a stream")]
    Streaming,
    #[error("another program holds record priority on the device, which forbids all writes")]
    RecordPriority,
    #[error("the kernel forbids access to the camera's light")]
    Forbidden,
    #[error("the input has no signal, or one that the device cannot take")]
    NoSignal,
    /// So many calls timed out that no more are made.
    #[error("the device does not answer")]
    Silent,
    /// An answer that is past a limit or against the specification.
    #[error("{0}")]
    Implausible(String),
}

impl Error {
    pub fn is(&self, errno: Errno) -> bool {
        *self == Self::Os(errno)
    }

    /// Whether there is no use in asking the device anything more.
    pub fn is_final(&self) -> bool {
        matches!(
            self,
            Self::Os(Errno::ENODEV | Errno::ESHUTDOWN) | Self::Silent | Self::RecordPriority
        )
    }

    /// Whether it says nothing about the value, and may be gone at a later try.
    pub fn is_transient(&self) -> bool {
        self.is_final()
            || matches!(self, Self::Os(Errno::EBUSY | Errno::ETIMEDOUT) | Self::NoSignal)
    }

    pub fn help(&self) -> Option<&'static str> {
        (*self == Self::Forbidden)
            .then_some("the kernel parameter uvcvideo.allow_privacy_override=1 allows it")
    }

    /// What a camera answers to a manual value while its automatic mode is on.
    pub fn is_wrong_state(&self) -> bool {
        self.is(Errno::EACCES) || self.is(Errno::EILSEQ)
    }
}

fn meaning(errno: Errno) -> String {
    let meaning = match errno {
        Errno::EBUSY => "the device is busy: not ready, or held by another program",
        Errno::EACCES | Errno::EILSEQ => "the device does not allow it in its present state",
        Errno::ERANGE => "the device finds the value out of range",
        Errno::EINVAL => "the device finds it invalid",
        Errno::EIO | Errno::EPIPE | Errno::EPROTO => "the device answered with an error",
        Errno::ETIMEDOUT => "the device did not answer in time",
        Errno::ENODEV | Errno::ESHUTDOWN => "the device was unplugged",
        Errno::ENOTTY => "the driver does not support it",
        other => other.desc(),
    };
    meaning.to_lowercase()
}

/// A write that failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub error: Error,
    /// The control in the batch that is to blame, where the driver can be trusted to know.
    /// Any of the others may have been written.
    pub culprit: Option<usize>,
}

impl<E: Into<Error>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self { error: error.into(), culprit: None }
    }
}
