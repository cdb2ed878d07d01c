#!/bin/sh
# A machine that was set up earlier, and that now boots with its camera attached.
set -eu
"$LAB_PROGRAM" setup >/dev/null
cat >/etc/v4l2-profile/profiles/boot.toml <<'PROFILE'
[match]
driver = "uvcvideo"
[controls]
gain = 77
PROFILE
webcam plug c922
