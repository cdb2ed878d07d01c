#!/bin/sh
# Fills the current, empty folder with a Debian kernel made ready for the lab:
#   vmlinux    unpacked, because decompression is slow under emulation
#   modules/   the guest's /lib/modules
#   early/     the modules that mount the host's folders, in load order
#   busybox    a static one, for the initramfs
# The lab runs it after scripts/private-apt.sh, with the arguments 6.1|6.12|newest and amd64|arm64.
set -eu
PATH=$PATH:/usr/sbin:/sbin
series=$1 arch=$2
early='virtio_pci 9pnet_virtio 9p overlay'
drivers='vhci-hcd uvcvideo vivid'
work=$PWD/work

tools=
[ "$arch" = amd64 ] || tools=aarch64-linux-gnu-

say() { echo "lab: Linux $series for $arch: $*" >&2; }

# Prints the dependencies of package $1 that match the pattern $2.
dependencies() {
    LC_ALL=C apt-cache depends "$1" | sed -n "s/^ *Depends: \($2\)\$/\1/p"
}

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

build_vimc() {
    say 'fetching the source and headers for vimc'
    headers=linux-headers-$release
    # shellcheck disable=SC2046 # one word a package
    unpack "$work" "linux-source-$series" "$headers" $(dependencies "$headers" 'linux-.*-common\|linux-kbuild-.*')
    say 'building vimc'
    folder=linux-source-$series/drivers/media/test-drivers/vimc
    xz -dc -T0 "$work/usr/src/linux-source-$series.tar.xz" | tar -x -C "$work" --occurrence "$folder"
    # The headers expect to be installed under /usr/src.
    sed -i "s| /usr/src/| $work/usr/src/|" "$work/usr/src/$headers/Makefile"
    # The flags of a make that started the lab are not for this one.
    MAKEFLAGS='' make -s -j"$(nproc)" -C "$work/usr/src/$headers" M="$work/$folder" \
        CONFIG_VIDEO_VIMC=m CONFIG_DEBUG_INFO_BTF_MODULES= modules >&2
    strip --strip-debug -o "$work/lib/modules/$release/kernel/vimc.ko" "$work/$folder/vimc.ko"
}

say "reading Debian's package lists"
mkdir "$work"
suite=bookworm
[ "$series" != newest ] || suite=stable
private_apt "$work/apt" "$suite" "$arch"

say 'fetching the kernel'
case $series in
6.12) package=$(dependencies "linux-image-$series-$arch" 'linux-image-.*') ;;
*) package=$(dependencies "linux-image-$arch" 'linux-image-.*') ;;
esac
release=${package#linux-image-}
# Newer kernels come in several packages.
# shellcheck disable=SC2046 # one word a package
unpack "$work" busybox-static "$package" $(dependencies "$package" "linux-.*-$release")
cp "$work/bin/busybox" .

if [ "$series $arch" = '6.12 amd64' ]; then
    build_vimc
    drivers="$drivers vimc"
fi

say 'unpacking the kernel and its modules'
image=$work/boot/vmlinuz-$release
[ -f "$image" ] || image=$work/lib/modules/$release/vmlinuz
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
