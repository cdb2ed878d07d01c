use std::fmt;

/// A control's id. Those above the kernel's 28 bits are ours, for what is no V4L2 control.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub u32);

impl Id {
    pub const USER_CLASS: u32 = 0x0098_0000;
    pub const VIDEO_CLASS: u32 = 0x1000_0000;
    pub const VENDOR_CLASS: u32 = 0x2000_0000;
    /// For controls from a listing that shows no ids.
    pub const UNNUMBERED_CLASS: u32 = 0x3000_0000;
    /// Where drivers from before control classes number their own controls.
    pub const LEGACY_PRIVATE: u32 = 0x0800_0000;

    /// These rise in the order of their writing. Snapshots hold the first two.
    pub const INPUT: Self = Self(Self::VIDEO_CLASS + 1);
    pub const STANDARD: Self = Self(Self::VIDEO_CLASS + 2);
    pub const TIMINGS: Self = Self(Self::VIDEO_CLASS + 3);
    pub const PIXEL_FORMAT: Self = Self(Self::VIDEO_CLASS + 4);
    pub const FRAME_SIZE: Self = Self(Self::VIDEO_CLASS + 5);
    pub const FRAME_RATE: Self = Self(Self::VIDEO_CLASS + 6);

    pub const PAN: Self = Self(0x009a_0908);
    pub const TILT: Self = Self(0x009a_0909);

    pub const UVC_REGION: Self = Self(0x0098_1ae1);

    /// Reads `0x00980900`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))?;
        u32::from_str_radix(digits, 16).ok().map(Self)
    }

    pub fn class(self) -> u32 {
        self.0 & 0xffff_0000
    }

    pub fn class_name(self) -> &'static str {
        match self.class() {
            Self::USER_CLASS => "User",
            0x0099_0000 => "Codec",
            0x009a_0000 => "Camera",
            0x009b_0000 => "FM transmitter",
            0x009c_0000 => "Flash",
            0x009d_0000 => "JPEG",
            0x009e_0000 => "Image source",
            0x009f_0000 => "Image processing",
            0x00a0_0000 => "Digital video",
            0x00a1_0000 => "FM receiver",
            0x00a2_0000 => "RF tuner",
            0x00a3_0000 => "Detection",
            0x00a4_0000 => "Stateless codec",
            0x00a5_0000 => "Colorimetry",
            Self::VIDEO_CLASS => "Video",
            Self::VENDOR_CLASS => "Vendor",
            _ => "Driver",
        }
    }

    /// Whether the kernel knows this as a control.
    pub fn is_v4l2(self) -> bool {
        self.0 < Self::VIDEO_CLASS
    }

    /// Whether this is a key of `[video]`.
    pub fn is_video(self) -> bool {
        self.class() == Self::VIDEO_CLASS
    }

    /// Whether a driver, not the specification, says what this control means.
    pub fn is_private(self) -> bool {
        self.0 & 0xffff >= 0x1000 || self.0 >= Self::LEGACY_PRIVATE
    }

    /// Known controls that fire or start a motor, which not every driver flags.
    pub fn is_action(self) -> bool {
        super::names::standard_name(self)
            .is_some_and(|name| super::standard::ACTIONS.contains(&name))
            || super::vendor::with_id(self).any(|definition| definition.is_action)
    }

    /// Known controls that some camera takes only while it streams.
    pub fn needs_stream(self) -> bool {
        super::vendor::with_id(self).any(|definition| definition.needs_stream)
    }

    /// Pan and tilt are one control to a USB camera.
    pub fn partner(self) -> Option<Self> {
        match self {
            Self::PAN => Some(Self::TILT),
            Self::TILT => Some(Self::PAN),
            _ => None,
        }
    }

    /// Known controls that reach their value some time after the write.
    pub fn is_motor(self) -> bool {
        super::names::standard_name(self)
            .is_some_and(|name| super::standard::MOTORS.contains(&name))
            || super::vendor::with_id(self).any(|definition| definition.is_slow)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#010x}", self.0)
    }
}
