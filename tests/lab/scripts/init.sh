#!/busybox sh
# shellcheck shell=sh
# Process 1 of the initramfs: builds the guest's root from overlays on the host's folders.
set -e
/busybox mkdir -p /bin /proc /new
/busybox mount -t proc proc /proc
/busybox --install -s /bin
for module in /early/*; do insmod "$module"; done

mount -t tmpfs -o mode=755 root /new
cd /new
mkdir -p .lab/job dev home proc root run sys tmp var/cache var/lib var/log var/tmp
chmod 1777 tmp var/tmp
for folder in bin sbin lib lib32 lib64; do ln -s "usr/$folder" "$folder"; done
ln -s ../run var/run
mount -t proc proc proc
mount -t sysfs sys sys
mount -t devtmpfs dev dev
mkdir -p dev/pts dev/shm
mount -t devpts -o gid=5,mode=620,ptmxmode=666 pts dev/pts
mount -t tmpfs shm dev/shm
mount -t tmpfs -o mode=755 run run
mkdir -m 1777 run/lock
ln -s /proc/self/fd dev/fd
ln -s fd/0 dev/stdin
ln -s fd/1 dev/stdout
ln -s fd/2 dev/stderr

mount -t 9p -o trans=virtio,msize=512000 job .lab/job
while read -r tag path; do
    layer=/new/.lab/$tag
    mkdir -p "$layer/low" "$layer/up" "$layer/work" ".$path"
    # The top of an overlay takes its mode from the upper layer, and /tmp must keep its own.
    chmod "$(stat -c %a ".$path")" "$layer/up"
    mount -t 9p -o trans=virtio,msize=512000,cache=loose,ro "$tag" "$layer/low"
    mount -t overlay -o "lowerdir=$layer/low,upperdir=$layer/up,workdir=$layer/work" overlay ".$path"
done </job/mounts

cp /job/* /busybox .lab/
sh /job/furnish.sh
exec switch_root /new /.lab/busybox sh /.lab/boot.sh
