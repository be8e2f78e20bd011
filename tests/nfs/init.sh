#!/bin/busybox sh
# The guest's first process. It lays a scratch layer over the host's files, and runs the job in them.
# shellcheck shell=dash
/bin/busybox --install -s /bin
trap 'poweroff -f' EXIT
set -e
folder=$(cat /folder)
for module in /modules/*; do insmod "$module"; done
mkdir /host /scratch /guest
mount -t 9p -o trans=virtio,ro,cache=loose,msize=512000 host /host
mount -t tmpfs scratch /scratch
mkdir /scratch/upper /scratch/work
mount -t overlay -o lowerdir=/host,upperdir=/scratch/upper,workdir=/scratch/work guest /guest
mount -t proc proc /guest/proc
mount -t sysfs sys /guest/sys
mount -t devtmpfs dev /guest/dev
mkdir /guest/dev/shm /guest/dev/pts
mount -t devpts pts /guest/dev/pts
for place in dev/shm run; do mount -t tmpfs memory "/guest/$place"; done
mount -t 9p -o trans=virtio,msize=512000 job "/guest$folder"
hostname localhost
ip link set lo up
PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root /bin/chroot /guest /bin/bash "$folder/job.sh"
