#!/bin/sh
# Process 1 in the guest's root; with the argument `command`, the service that systemd starts.
# shellcheck source=/dev/null
. /.lab/settings
export PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8

# Runs the arguments with their output going to the host. Through a pipe, because opening
# /dev/stdout would truncate a file.
relay() {
    rm -f /.lab/pipe
    mkfifo -m 666 /.lab/pipe
    cat /.lab/pipe >>/.lab/job/output &
    reader=$!
    (cd "${cwd:?}" && exec /usr/bin/env -- "$@") >/.lab/pipe 2>&1 </dev/null
    status=$?
    # A process left in the background may hold the pipe open for good.
    tries=40
    while kill -0 "$reader" 2>/dev/null && [ $((tries -= 1)) -gt 0 ]; do sleep 0.05; done
    return "$status"
}

finish() {
    echo "$1" >/.lab/job/status
    exec /.lab/busybox poweroff -nf
}

if [ "${1-}" != command ]; then
    /.lab/busybox ip link set lo up
    if [ "${network:?}" = true ]; then
        # The address to which QEMU forwards.
        modprobe virtio_net
        /.lab/busybox ifconfig eth0 10.0.2.15 netmask 255.255.255.0 up
    fi
    if [ -e /.lab/before-boot ]; then
        relay /bin/sh /.lab/before-boot || finish $?
    fi
    if [ "${systemd:?}" = true ]; then
        exec /usr/lib/systemd/systemd --unit=lab.service --show-status=error
    fi
    /.lab/busybox syslogd -O /run/syslog
    /usr/lib/systemd/systemd-udevd --daemon
    udevadm trigger --action=add --subsystem-match=usb --subsystem-match=video4linux
fi
udevadm settle
eval "relay ${command:?}"
finish $?
