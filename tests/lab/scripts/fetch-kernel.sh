#!/bin/sh
# Fills the current, empty folder with a Debian kernel made ready for the lab:
#   vmlinux    unpacked, because decompression is slow under emulation
#   modules/   the guest's /lib/modules
#   early/     the modules that mount the host's folders, in load order
# Usage: fetch-kernel.sh 6.1|6.12|newest
set -eu
PATH=$PATH:/usr/sbin:/sbin
series=$1
early='virtio_pci 9pnet_virtio 9p overlay'
drivers='vhci-hcd uvcvideo vivid'
work=$PWD/work

say() { echo "lab: Linux $series: $*" >&2; }

# Unpacks into $work the packages that the arguments name.
unpack() {
    (cd "$work" && apt-get -q download "$@" >&2)
    for deb in "$work"/*.deb; do
        dpkg-deb -x "$deb" "$work"
        rm "$deb"
    done
}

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
    objcopy --remove-section=.BTF "$2"
}

# Prints the unsigned number of $2 bytes at offset $1 of the kernel image.
header_field() { od -An -tu"$2" -j"$1" -N"$2" "$image"; }

build_vimc() {
    say 'fetching the source and headers for vimc'
    headers=linux-headers-$release
    # shellcheck disable=SC2046 # one word a package
    unpack "linux-source-$series" "$headers" $(dependencies "$headers" 'linux-.*-common\|linux-kbuild-.*')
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

# mmdebstrap installs nothing here. It sets up a private apt for Debian, whatever the host runs.
say "reading Debian's package lists"
mkdir "$work"
suite=bookworm
[ "$series" != newest ] || suite=stable
# shellcheck disable=SC2016 # the hook's shell expands these
mmdebstrap --quiet --mode=chrootless --skip=check/chrootless,update,cleanup --variant=extract \
    --architectures=amd64 --setup-hook='cp "$MMDEBSTRAP_APT_CONFIG" "$1/apt.conf"' "$suite" "$work/apt"
export APT_CONFIG="$work/apt/apt.conf"
echo 'APT::Sandbox::User "root";' >>"$APT_CONFIG"
if [ "$series" = newest ]; then
    # The higher version wins, so that stable serves while its backports have no kernel yet.
    sed -n 's/ stable main$/ stable-backports main/p' "$work/apt/etc/apt/sources.list" \
        >"$work/apt/etc/apt/sources.list.d/backports.list"
    printf 'Package: *\nPin: release a=stable-backports\nPin-Priority: 500\n' >"$work/apt/etc/apt/preferences"
fi
apt-get -qq --error-on=any update >&2

say 'fetching the kernel'
case $series in
6.12) package=$(dependencies "linux-image-$series-amd64" 'linux-image-.*') ;;
*) package=$(dependencies linux-image-amd64 'linux-image-.*') ;;
esac
release=${package#linux-image-}
# Newer kernels come in several packages.
# shellcheck disable=SC2046 # one word a package
unpack "$package" $(dependencies "$package" "linux-.*-$release")
[ -e "$work/lib" ] || ln -s usr/lib "$work/lib"

if [ "$series" = 6.12 ]; then
    build_vimc
    drivers="$drivers vimc"
fi

say 'unpacking the kernel and its modules'
image=$work/boot/vmlinuz-$release
[ -f "$image" ] || image=$work/lib/modules/$release/vmlinuz
# The x86 boot protocol: setup_sects, payload_offset, and payload_length with its 4-byte trailer.
start=$((($(header_field 497 1) + 1) * 512 + $(header_field 584 4)))
tail -c +$((start + 1)) "$image" | head -c $(($(header_field 588 4) - 4)) >"$work/payload"
xz -dc "$work/payload" >vmlinux 2>/dev/null || zstd -dc "$work/payload" >vmlinux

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
