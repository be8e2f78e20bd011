#!/bin/bash
# boot.sh CACHE FOLDER boots Debian's kernel under QEMU, with no network device, and runs FOLDER/job.sh there.
# The guest sees this machine's files and can change only FOLDER. The kernel and the NFS server are unpacked
# into CACHE, and not installed.
set -euo pipefail
here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
cache=$(realpath --canonicalize-missing "$1")
folder=$(realpath "$2")
PATH+=:/usr/sbin:/sbin

unpack_packages() {
  local kernel server package
  kernel=$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2 }')
  mapfile -t server < <(apt-get install --simulate --no-install-recommends nfs-kernel-server |
    awk '/^Inst/ { print $2 }')
  rm -rf "$cache"
  mkdir -p "$cache"/{kernel,server}
  cd "$cache"
  apt-get download -qq "$kernel" "${server[@]}"
  for package in *.deb; do
    dpkg --extract "$package" "$([[ $package == linux-image-* ]] && echo kernel || echo server)"
  done
  [[ -e kernel/lib ]] || ln -s usr/lib kernel/lib
  depmod --basedir kernel "${kernel#linux-image-}"
  tar --create --file server.tar --directory server .
}

make_initramfs() {
  local root=$folder/initramfs count=100 module
  mkdir -p "$root"/{bin,modules}
  cp "$(command -v busybox)" "$root/bin/"
  cp "$here/init.sh" "$root/init"
  printf '%s\n' "$folder" >"$root/folder"
  modprobe --dirname "$cache/kernel" --set-version "$(ls "$cache/kernel/lib/modules")" --show-depends --all \
    virtio_pci 9pnet_virtio 9p overlay nfsd nfsv3 nfsv4 | awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
    while read -r module; do cp "$module" "$root/modules/$((count++))-${module##*/}"; done
  (cd "$root" && find . | busybox cpio -o -H newc) >"$folder/initramfs.cpio"
}

[[ -f $cache/server.tar ]] || unpack_packages
make_initramfs
cp "$cache/server.tar" "$here/clients.sh" "$folder/"
share=security_model=none,multidevs=remap
exec qemu-system-x86_64 -cpu max -smp 2 -m 3G -nic none -display none -monitor none -serial stdio -no-reboot \
  -kernel "$cache"/kernel/boot/vmlinuz-* -initrd "$folder/initramfs.cpio" \
  -append "console=ttyS0 quiet panic=-1 mitigations=off" \
  -virtfs "local,path=/,mount_tag=host,readonly=on,$share" \
  -virtfs "local,path=${folder//,/,,},mount_tag=job,$share"
