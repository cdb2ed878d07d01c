//! uvcvideo's door to a camera's extension units.

use super::sys::{self, XuControlQuery};
use super::{Node, Result};

/// Request codes of the USB Video Class.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum UnitRequest {
    SetCurrent = 0x01,
    GetCurrent = 0x81,
    GetLength = 0x85,
    GetDefault = 0x87,
}

impl Node {
    /// Sends or fills `data`, which must have the length of the control.
    pub fn query_unit(
        &self,
        unit: u8,
        selector: u8,
        request: UnitRequest,
        data: &mut [u8],
    ) -> Result<()> {
        let size = u16::try_from(data.len()).unwrap_or(u16::MAX);
        let data = data.as_mut_ptr().expose_provenance();
        let mut query = XuControlQuery { unit, selector, query: request as u8, size, data };
        // SAFETY: `query` points to at least `size` bytes, borrowed for the whole call.
        unsafe { self.ioctl(&sys::UVC_CTRL_QUERY, &mut query) }
    }
}
