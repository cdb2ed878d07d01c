---
v4l2_profile_deb: ""
v4l2_profile_deb_dir: ""
v4l2_profile_version: ""
v4l2_profile_snapshot_dir: ""
