#!/bin/sh
# Carries out what review.sh left in the current folder, and prints `apply`'s JSON as a last line.
set -eu
live=/etc/v4l2-profile/profiles
manifest=/etc/v4l2-profile/ansible-manifest

# Files are made ready here and then renamed all at once, so that the service reads no half of a
# file, and has hardly a moment to see half of a change.
ready=$live/.ansible-new

record() {
    cmp -s "$1" "$manifest" && return
    install -m 644 "$1" "$manifest.new"
    sync "$manifest.new"
    mv -f "$manifest.new" "$manifest"
}

if [ -s to-write ] || [ -s to-remove ]; then
    [ -d "$live" ] || install -d -m 755 "${live%/*}" "$live"
    rm -rf "$ready"
    mkdir "$ready"
    (cd profiles && xargs -r install -m 644 -o root -g root -t "$ready") <to-write
    sync -f "$ready"

    # The manifest names a file for as long as it may exist, so a run that is cut short forgets none.
    cat manifest to-remove >interim
    record interim
    (cd "$ready" && xargs -r mv -f -t "$live") <to-write
    (cd "$live" && xargs -r rm -f) <to-remove
    rmdir "$ready"
    record manifest

    # udev gives a camera the link of its alias only at an event.
    udevadm trigger --action=change --subsystem-match=video4linux || :
    udevadm settle --timeout=30 || :
fi

applied=$(/usr/bin/v4l2-profile apply --keep-going --json)
printf %s "$applied" | tr -d '\n'
