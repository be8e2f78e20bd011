# For a job in the guest: an NFS server on loopback, and two clients of it.
# shellcheck shell=bash

# start_server FOLDER exports an empty /export, with the programs in FOLDER/server.tar.
start_server() {
  tar --extract --keep-directory-symlink --no-overwrite-dir --file "$1/server.tar" --directory /
  id _rpc &>/dev/null || echo '_rpc:x:990:65534::/run/rpcbind:/usr/sbin/nologin' >>/etc/passwd
  mkdir -p /export /run/rpcbind /var/lib/nfs/v4recovery
  touch /var/lib/nfs/{etab,rmtab}
  mount -t tmpfs export /export
  mount -t nfsd nfsd /proc/fs/nfsd
  rpcbind
  exportfs -i -o rw,fsid=0,no_root_squash,no_subtree_check 127.0.0.1:/export
  rpc.mountd
  rpc.nfsd --grace-time 10 4
}

# mount_clients VERSION mounts it at /client_a and /client_b. Each has a cache of its own, as two nodes do.
mount_clients() {
  local client export=/
  [[ $1 == 3 ]] && export=/export
  for client in /client_a /client_b; do
    mkdir -p $client
    mountpoint -q $client && umount $client
    mount -t nfs -o "vers=$1,nosharecache,nolock" "127.0.0.1:$export" $client
  done
  grep /client_ /proc/mounts
}

# across FIRST SECOND COMMAND... runs one rank in each of those clients.
across() {
  mpiexec -n 1 -wdir "/client_$1" "${@:3}" : -n 1 -wdir "/client_$2" "${@:3}" </dev/null
}
