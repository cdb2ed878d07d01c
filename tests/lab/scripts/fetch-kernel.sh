#!/bin/sh
# Fills the current folder with a Debian kernel made ready for the lab:
#   vmlinux    unpacked, because decompression is slow under emulation
#   modules/   the guest's /lib/modules
#   early/     the modules that mount the host's folders, in load order
#   busybox    a static one, for the initramfs
# The lab runs it after scripts/private-apt.sh, with an apt in work/apt. The arguments are amd64|arm64,
# the release, and its packages. If its headers are among them, three more drivers are built.
set -eu
PATH=$PATH:/usr/sbin:/sbin
arch=$1 release=$2
shift 2
early='virtio_pci 9pnet_virtio 9p overlay'
drivers='vhci-hcd uvcvideo vivid virtio_net'
work=$PWD/work
headers=$work/usr/src/linux-headers-$release
export APT_CONFIG="$work/apt/apt.conf"

tools=
[ "$arch" = amd64 ] || tools=aarch64-linux-gnu-

say() { echo "lab: Linux $release: $*" >&2; }

# Prints the files of the named modules and of all that they need, in load order.
module_files() {
    modprobe -C /dev/null -d "$work" -S "$release" --show-depends -a "$@" |
        awk '$1 == "insmod" && !seen[$2]++ { print $2 }'
}

# Copies module $1 to $2 without compression, type information or signature: all slow to load.
copy_module() {
    xz -dcf "$1" >"$2"
    "${tools}objcopy" --remove-section=.BTF "$2"
}

# Prints the unsigned number of $2 bytes at offset $1 of the kernel image.
header_field() { od -An -tu"$2" -j"$1" -N"$2" "$image"; }

decompress_x86_image() {
    # The x86 boot protocol: setup_sects, payload_offset, and payload_length with its 4-byte trailer.
    start=$((($(header_field 497 1) + 1) * 512 + $(header_field 584 4)))
    tail -c +$((start + 1)) "$image" | head -c $(($(header_field 588 4) - 4)) >"$work/payload"
    xz -dc "$work/payload" >vmlinux 2>/dev/null || zstd -dc "$work/payload" >vmlinux
}

build_drivers() {
    say 'fetching v4l2loopback'
    # Debian 12's is too old for Linux 6.12, which is Debian 13's own kernel.
    (
        unset APT_CONFIG
        private_apt "$work/apt-trixie" trixie "$arch"
        unpack "$work" v4l2loopback-dkms
    )
    say 'building vimc, vim2m and v4l2loopback'
    mkdir "$work/drivers"
    source=$(basename "$work"/usr/src/linux-source-*.tar.xz .tar.xz)
    media=$source/drivers/media
    xz -dc -T0 "$work/usr/src/$source.tar.xz" |
        tar -x -C "$work/drivers" --strip-components=4 \
            "$media/test-drivers/vimc" "$media/test-drivers/vim2m.c" "$media/v4l2-core/v4l2-mem2mem.c"
    cp "$work"/usr/src/v4l2loopback-*/*.[ch] "$work/drivers"
    echo 'obj-m := vimc/ v4l2-mem2mem.o vim2m.o v4l2loopback.o' >"$work/drivers/Kbuild"
    # The headers expect to be installed under /usr/src.
    sed -i "s| /usr/src/| $work/usr/src/|" "$headers/Makefile"
    # The flags of a make that started the lab are not for this one.
    MAKEFLAGS='' make -s -j"$(nproc)" -C "$headers" M="$work/drivers" \
        CONFIG_VIDEO_VIMC=m CONFIG_DEBUG_INFO_BTF_MODULES= modules >&2
    for module in vimc/vimc v4l2-mem2mem vim2m v4l2loopback; do
        strip --strip-debug -o "$work/lib/modules/$release/kernel/${module#*/}.ko" "$work/drivers/$module.ko"
        drivers="$drivers ${module#*/}"
    done
}

say 'fetching the kernel'
unpack "$work" busybox-static "$@"
cp "$work/bin/busybox" .
[ ! -d "$headers" ] || build_drivers

say 'unpacking the kernel and its modules'
image=$work/boot/vmlinuz-$release
[ -f "$image" ] || image=$(echo "$work/lib/modules/$release"/vmlinuz*)
if [ "$arch" = amd64 ]; then decompress_x86_image; else zcat -f "$image" >vmlinux; fi

depmod -b "$work" "$release"
mkdir -p early "lib/modules/$release/kernel"
order=10
# shellcheck disable=SC2086 # one word a module
module_files $early | while read -r file; do
    order=$((order + 1))
    copy_module "$file" "early/$order.ko"
done
# shellcheck disable=SC2086 # one word a module
module_files $drivers | while read -r file; do
    copy_module "$file" "lib/modules/$release/kernel/$(basename "$file" .xz)"
done
cp "$work/lib/modules/$release"/modules.builtin* "$work/lib/modules/$release/modules.order" "lib/modules/$release"
depmod -b . "$release"
mv lib/modules modules
rm -rf lib "$work"
