//! Keep V4L2 camera settings applied.
