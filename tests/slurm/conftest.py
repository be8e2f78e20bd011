"""A Slurm of two nodes on this machine: private configuration, key and ports, on the loopback address."""
import getpass
import ipaddress
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import environment, execute, wait_until  # noqa: E402

CONFIGURATION = """\
ClusterName=abut
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
TmpFS={folder}/tmp-%n
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=node1 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[1]} CPUs=2 RealMemory=999
NodeName=node2 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[2]} CPUs=2 RealMemory=999
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE State=UP GraceTime=60
PartitionName=urgent Nodes=ALL MaxTime=INFINITE State=UP PriorityTier=2
"""


def free_ports(count):
    with ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


class Slurm:
    def __init__(self, folder):
        self.ports = free_ports(3)
        self.env = {"SLURM_CONF": folder / "slurm.conf"}

    def __call__(self, *command, status=0):
        return execute(*command, env=self.env, status=status).stdout

    def wait_until_idle(self):
        wait_until(lambda: not self("squeue", "--noheader"), "the queue to empty", pause=0.5)

    def cancel_all(self):
        self("scancel", "--me", status=None)
        self.wait_until_idle()


def stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(30)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()


@pytest.fixture(scope="session")
def cluster():
    # The daemons listen on the address that the host's name resolves to.
    host = socket.gethostname()
    if not ipaddress.ip_address(socket.gethostbyname(host)).is_loopback:
        pytest.exit(f"The Slurm test needs /etc/hosts to give {host} the address 127.0.0.1", returncode=1)

    with ExitStack() as stack:
        # Not under pytest's folder: munged wants every folder above its socket open to all.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="abut-slurm-")))
        folder.chmod(0o755)
        for name in ("state", "spool-node1", "spool-node2", "tmp-node1", "tmp-node2"):
            (folder / name).mkdir()
        key = folder / "munge.key"
        key.touch(mode=0o600)
        key.write_bytes(os.urandom(128))
        slurm = Slurm(folder)
        slurm.env["SLURM_CONF"].write_text(CONFIGURATION.format(
            host=host.split(".")[0], ports=slurm.ports, user=getpass.getuser(), folder=folder))

        def start_daemon(name, *arguments):
            path = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
            assert path, f"{name} is not installed"
            stack.callback(stop, subprocess.Popen([path, *arguments], env=environment(slurm.env)))

        start_daemon("munged", "--foreground", f"--key-file={key}", f"--socket={folder}/munge.socket",
                     f"--pid-file={folder}/munge.pid", f"--seed-file={folder}/munge.seed")
        wait_until((folder / "munge.socket").exists, "munged", timeout=30)
        start_daemon("slurmctld", "-D")
        for node in ("node1", "node2"):
            start_daemon("slurmd", "-D", "-N", node)
        wait_until(lambda: set(slurm("sinfo", "--noheader", "--format=%t", status=None).split()) == {"idle"},
                   "the nodes to come up", timeout=60, pause=0.5)
        yield slurm


@pytest.fixture
def slurm(cluster):
    yield cluster
    cluster.cancel_all()
