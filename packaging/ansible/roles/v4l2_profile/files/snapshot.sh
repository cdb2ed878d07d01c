#!/bin/sh
# Leaves a snapshot of each device in the current folder, as NODE.toml, and prints `list`'s JSON as
# a last line.
set -eu
list=$(/usr/bin/v4l2-profile list --json)
for node in $(printf '%s\n' "$list" | sed -n 's|^ *"node": "/dev/\([[:alnum:]-]*\)",$|\1|p'); do
    /usr/bin/v4l2-profile snapshot --device "/dev/$node" --output "$node.toml"
done
printf %s "$list" | tr -d '\n'
