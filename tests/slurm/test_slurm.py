"""jobscripts/slurm.sh against a real Slurm. Run by `make test-slurm`."""
import json
import shlex
import sys
from pathlib import Path

import pytest

from harness import PROGRAM, ROOT, Program, execute, parse_table, wait_until
from jobs import AWKWARD, TUBE, Jobs


@pytest.fixture
def jobs(slurm, tmp_path):
    yield Jobs("slurm.sh", tmp_path / AWKWARD, slurm.env)
    assert not list(tmp_path.rglob("made"))


def test_the_daemons_listen_on_loopback_only(slurm):
    rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:]]
    listening = [row[1].split(":") for row in rows if row[3] == "0A"]
    addresses = [address for address, port in listening if int(port, 16) in slurm.ports]
    assert len(addresses) == 3 and all(address.endswith("7F") for address in addresses)


def test_a_failure_in_a_later_job_is_passed_on(slurm, jobs):
    name = AWKWARD + ".yaml"
    first = int(jobs.submit_scripted("75 10", "1 12", "0 99", name=name))
    slurm.wait_until_idle()
    assert [call[1] for call in jobs.calls] == [name, name]
    assert "JobState=COMPLETED" in slurm("scontrol", "show", "job", first)
    assert "ExitCode=1:0" in slurm("scontrol", "show", "job", first + 1)
    assert "scripted failure" in jobs.read("slurm.log")


def test_a_command_is_waited_for(jobs):
    jobs.site("queue=test ranks_per_node=2")
    jobs.submit("--ranks", 2, "--wait", "--command", "printenv", "SLURM_PROCID")
    assert sorted(jobs.read("run-1.log").split()) == ["0", "1"]
    jobs.submit("--ranks", 1, "--wait", "--command", "sh", "-c", "exit 3", status=3)


def test_nodes_may_be_half_filled_and_memory_asked_for(jobs):
    jobs.site("ranks_per_node=1 memory_per_rank=100")
    script = 'echo "$SLURMD_NODENAME $SLURM_NTASKS_PER_NODE $SLURM_MEM_PER_CPU"'
    jobs.submit("--ranks", 2, "--wait", "--command", "sh", "-c", script)
    assert sorted(jobs.read("run-1.log").splitlines()) == ["node1 1 100", "node2 1 100"]


def test_a_backslash_in_the_folder_stays_text(slurm, tmp_path):
    jobs = Jobs("slurm.sh", tmp_path / "a\\b%j", slurm.env)
    jobs.submit("--ranks", 1, "--wait", "--command", "true")
    assert "ended with status 0" in jobs.read("slurm.log")


def test_a_request_that_slurm_refuses_is_reported(jobs):
    jobs.site("queue=absent")
    assert "partition" in jobs.submit("--ranks", 1, "--command", "true", status=1).stderr


class LongRun:
    """The real program on 2 ranks, with an end that no machine reaches within a test."""

    def __init__(self, jobs):
        self.jobs = jobs
        self.output = jobs.folder / "out put"
        jobs.env["ABUT"] = PROGRAM
        (jobs.folder / "tube.yaml").write_text(TUBE)

    def submit(self, limit, end=1e9):
        return self.jobs.submit("--ranks", 2, "--time", limit, "tube.yaml", "-mesh_cells", 4096,
                                "-time_end", end, "-output_directory", self.output.name).stdout.strip()

    def wait_for_steps(self):
        history = self.output / "history.csv"
        before = history.stat().st_size if history.exists() else 0
        wait_until(lambda: history.exists() and history.stat().st_size > before + 1000
                   or self.jobs.read("status"), "some steps")
        assert not self.jobs.read("status"), self.jobs.read("*.log")

    @property
    def summary(self):
        return json.loads((self.output / "summary.json").read_text())


def test_a_run_signalled_then_cancelled_then_submitted_again_ends_as_if_left_alone(slurm, jobs, tmp_path):
    run = LongRun(jobs)
    job = int(run.submit("00:10:00"))
    run.wait_for_steps()
    slurm("scancel", "--signal=USR1", job)
    wait_until(lambda: jobs.read("run-2.log") or jobs.read("status"), "the second job")
    run.wait_for_steps()
    slurm("scancel", job + 1)
    slurm.wait_until_idle()
    assert "was cancelled" in jobs.read("slurm.log") and not jobs.read("run-3.log")
    assert run.summary["status"] == "stopped" and run.summary["ranks"] == 2

    end = 1.1 * run.summary["time"]
    run.submit("00:10:00", end)
    slurm.wait_until_idle()
    assert run.summary["status"] == "finished"
    whole = Program(tmp_path).run(TUBE, "-mesh_cells", 4096, "-time_end", end)
    assert (run.output / "history.csv").read_text() == (whole.directory / "history.csv").read_text()


def test_the_time_limit_makes_a_chain_of_jobs(slurm, jobs):
    jobs.site("max_jobs=3")
    run = LongRun(jobs)
    run.submit("00:00:05")
    slurm.wait_until_idle()
    assert jobs.read("slurm.log").count("the run goes on in job") == 2
    assert jobs.read("status") == "75\n"
    steps = parse_table((run.output / "history.csv").read_text())["step"]
    assert steps.tolist() == list(range(run.summary["steps"] + 1))


# The two nodes share no memory as far as MPI knows.
TWO_NODES = """ranks_per_node=1
load_environment() { export OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=lo; }
"""


def test_a_chain_goes_on_when_ranks_on_two_nodes_exit_seconds_apart(slurm, jobs):
    jobs.site(TWO_NODES + "max_jobs=2")
    run = LongRun(jobs)
    jobs.env["ABUT"] = slow = jobs.folder / "slow.sh"
    slow.write_text(f'#!/bin/bash\n{shlex.quote(str(PROGRAM))} "$@"\nstatus=$?\n'
                    'echo "left $SLURMD_NODENAME"\n((SLURM_PROCID == 1)) && sleep 3\nexit $status\n')
    slow.chmod(0o755)
    run.submit("00:00:08")
    slurm.wait_until_idle()
    assert "left node1" in jobs.read("run-1.log")
    assert "max_jobs=2" in jobs.read("slurm.log") and "resuming from" in jobs.read("run-2.log")


def test_preemption_and_requeueing_never_fork_the_chain(slurm, jobs, tmp_path):
    jobs.site(TWO_NODES)
    run = LongRun(jobs)
    first = int(run.submit("00:10:00"))
    run.wait_for_steps()
    slurm("sbatch", "--partition=urgent", "--nodes=2", "--exclusive", "--output=/dev/null", "--wrap=true")
    wait_until(lambda: jobs.read("run-2.log") or jobs.read("status"), "the job after the preempted one")
    run.wait_for_steps()

    def requeue(job):
        slurm("scontrol", "requeue", job)
        wait_until(lambda: slurm("squeue", "--noheader", "--format=%T", "--jobs", job) == "PENDING\n",
                   "the job to be requeued", pause=0.3)
        slurm("scontrol", "update", f"JobId={job}", "StartTime=now")

    # From 24.05 Slurm does this by itself to a job that has exited within its grace time.
    requeue(first)
    wait_until(lambda: "nothing to do" in jobs.read("slurm.log"), "the preempted job to stand down")
    second = int(jobs.read("job-2"))
    requeue(second)
    wait_until(lambda: jobs.read("run-2.log").count("resuming from") == 2, "the second job to start again")
    run.wait_for_steps()
    assert slurm("squeue", "--noheader", "--format=%i").split() == [str(second)]
    slurm("scancel", second)
    slurm.wait_until_idle()
    assert jobs.read("slurm.log").count("the run goes on in job") == 1
    whole = Program(tmp_path).run(TUBE, "-mesh_cells", 4096, "-time_end", 1e9,
                                  "-time_max_steps", run.summary["steps"], status=75)
    assert (run.output / "history.csv").read_text() == (whole.directory / "history.csv").read_text()


def test_a_scaling_study_runs_as_queued_jobs(slurm, tmp_path):
    study = [ROOT / "perf" / "scaling.py", "strong", "--queue", "slurm", "--size", 0.02, "--steps", 0.2]
    execute(sys.executable, *study, "--output", tmp_path, cwd=tmp_path, env={**slurm.env, "ABUT": PROGRAM})
    assert json.loads((tmp_path / "strong_adaptive_2" / "summary.json").read_text())["ranks"] == 2
    assert "efficiency" in (tmp_path / "scaling_strong.md").read_text()
    assert (tmp_path / "scaling_strong.png").is_file()
