"""The job scripts' logic, through pbs.sh and a mock qsub. tests/slurm tries a real Slurm."""
import os
import re
import signal
import sys
import time
from pathlib import Path

import pytest

from harness import PROGRAM, ROOT, TIMEOUT, finish, kill, signal_session, start, wait_until
from jobs import AWKWARD, TUBE, Jobs

# Records where it was called and with what. As the real one, it runs nothing until later.
MOCK_QSUB = """#!/bin/bash
queue=$(dirname "$0")
[[ -e $queue/closed ]] && echo "qsub: the queue is closed" >&2 && exit 1
count=$(find "$queue" -name '*.job' | wc -l)
printf '%s\\0' "$PWD" "$@" >"$queue/$count.job"
echo "$count.mock"
"""
NO_LAUNCHER = "pbs_launcher=(bash -c 'shift 2; exec \"$@\"' launcher)\n"


class MockPbs(Jobs):
    def __init__(self, folder):
        self.queue = folder / "queue"
        self.queue.mkdir()
        (self.queue / "qsub").write_text(MOCK_QSUB)
        (self.queue / "qsub").chmod(0o755)
        super().__init__("pbs.sh", folder / AWKWARD, {"PATH": f"{self.queue}:{os.environ['PATH']}"})
        self.site(NO_LAUNCHER)

    @property
    def requests(self):
        return [path.read_text().split("\0")[:-1] for path in sorted(self.queue.glob("*.job"))]

    def start_job(self, index):
        """As PBS does, in a new session and as the child of a shell that catches no signal."""
        folder, *_, script = self.requests[index]
        return start(["bash", "-c", 'bash "$0"; exit', Path(folder) / script], cwd=self.queue,
                     env={"PATH": self.env["PATH"], "PBS_JOBID": f"{index}.mock"})

    @staticmethod
    def qsig(job, sent):
        """Signals every process of the job. If that ends the first shell, the rest are killed."""
        signal_session(job, sent)
        job.wait(TIMEOUT)
        kill(job)

    def drain(self):
        results = []
        while len(results) < len(self.requests):
            results.append(finish(self.start_job(len(results)), status=None))
        return results


@pytest.fixture
def pbs(tmp_path):
    yield MockPbs(tmp_path)
    assert not list(tmp_path.rglob("made"))


def test_a_run_is_queued_again_until_it_ends_and_its_words_stay_text(pbs):
    name, options = AWKWARD + ".yaml", ["-output_directory", AWKWARD + "\nline", "-empty", ""]
    job = pbs.submit_scripted("75 10", "75 20", "0 25", name=name, options=options,
                              flags=("--ranks", 1, "--time", "01:00:00"))
    assert job == "0.mock"
    assert [result.status for result in pbs.drain()] == [0, 0, 0]
    assert pbs.calls == 3 * [["run", name, *options, "-restart", "latest", "-checkpoint_wall_time", "3300"]]
    assert pbs.read("status") == "0\n"


@pytest.mark.parametrize("endings, status, message", [
    (["75 10", "1 12"], 1, "scripted failure"),
    (["2 0"], 2, "failed with status 2"),
    (["slow 10", "137 12"], 137, "failed with status 137"),
    (["138 0", "1 12"], 1, "scripted failure"),
    (["75 0"], 1, "no progress"),
    (["75 10", "75 10"], 1, "no progress"),
    (["75 1", "75 2", "75 3"], 75, "max_jobs=3"),
])
def test_the_chain_ends_with_the_cause(pbs, endings, status, message):
    pbs.site(NO_LAUNCHER + "max_jobs=3")
    pbs.submit_scripted(*endings, "0 99")
    results = pbs.drain()
    assert [result.status for result in results] == [0] * (len(endings) - 1) + [status]
    assert message in results[-1].stdout
    assert pbs.read("status") == f"{status}\n"


def test_a_refusal_to_queue_again_is_a_failure(pbs):
    pbs.submit_scripted("75 10")
    (pbs.queue / "closed").touch()
    assert "could not be queued" in finish(pbs.start_job(0), status=1).stdout


def test_a_deleted_job_has_no_successor_but_goes_on_if_it_is_requeued(pbs):
    pbs.submit_scripted("wait 5", "75 10", "0 20")
    job = pbs.start_job(0)
    wait_until(lambda: pbs.calls, "the run to start")
    signal_session(job, signal.SIGTERM)
    assert "was cancelled" in finish(job, status=None).stdout
    assert len(pbs.requests) == 1 and pbs.read("status") == "75\n"
    assert "the run goes on" in finish(pbs.start_job(0)).stdout and not pbs.read("status")
    assert "has finished" in finish(pbs.start_job(1)).stdout


def test_a_run_s_status_is_kept_when_it_ends_as_its_job_is_signalled(tmp_path):
    """The run ends, and within a millisecond the job's shell gets the signal."""
    run = ("import os, signal; signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM, signal.SIGUSR1]); "
           "print(os.getpid(), flush=True); signal.sigwait([signal.SIGTERM]); os._exit(75)")
    script = f"""source {ROOT}/jobscripts/job.sh; mode=case log=$1
                 load_environment() {{ :; }}; scheduler_launch() {{ exec "$@"; }}
                 launch {sys.executable} -S -c '{run}'
                 echo $status"""
    for delay in range(0, 800, 25):
        log = tmp_path / f"log{delay}"
        job = start(["bash", "-c", script, "job", log], cwd=tmp_path)
        wait_until(lambda: log.exists() and log.read_text().endswith("\n"), "the run to start")
        os.kill(int(log.read_text()), signal.SIGTERM)
        end = time.perf_counter() + 1e-6 * delay
        while time.perf_counter() < end:
            pass
        job.send_signal(signal.SIGTERM)
        assert finish(job).stdout == "75\n"


def test_a_job_that_is_requeued_after_it_queued_the_next_does_nothing(pbs):
    pbs.submit_scripted("75 10", "75 20", "0 30")
    for index, runs in [(0, 1), (0, 1), (1, 2), (0, 2), (1, 2), (2, 3), (1, 3)]:
        finish(pbs.start_job(index))
        assert (len(pbs.calls), len(pbs.requests)) == (runs, min(runs + 1, 3))
    assert pbs.read("status") == "0\n"


def test_of_two_successors_only_one_runs(pbs):
    """The first job dies before it can note that qsub has answered, and is requeued."""
    pbs.submit_scripted("75 10", "wait 20", "0 30")
    finish(pbs.start_job(0))
    next(pbs.folder.glob("abut-jobs/*/queued-2")).unlink()
    finish(pbs.start_job(0))
    assert (len(pbs.calls), len(pbs.requests)) == (1, 3)
    job = pbs.start_job(2)
    wait_until(lambda: len(pbs.calls) == 2, "the run to start")
    assert "nothing to do" in finish(pbs.start_job(1)).stdout
    pbs.qsig(job, signal.SIGURG)
    finish(job)
    assert "has finished" in finish(pbs.start_job(3)).stdout
    assert (len(pbs.calls), len(pbs.requests)) == (3, 4)


def test_the_signal_that_the_manual_gives_checkpoints_the_real_program(pbs):
    (name,) = set(re.findall(r"`qsig -s (\w+) JOB`", (ROOT / "docs" / "cluster.md").read_text()))
    pbs.env["ABUT"] = PROGRAM
    pbs.site("")
    (pbs.folder / "case.yaml").write_text(TUBE)
    pbs.submit("--ranks", 2, "case.yaml", "-time_end", 1e9, "-output_directory", "chain")
    job = pbs.start_job(0)
    wait_until(lambda: "wrote" in pbs.read("run-1.log"), "the run to start")
    pbs.qsig(job, getattr(signal, "SIG" + name))
    step = re.search(r"Stopped at step (\d+); the run goes on", finish(job).stdout)[1]
    assert (pbs.folder / "chain" / f"checkpoint_{int(step):08}.h5").is_file() and len(pbs.requests) == 2


def test_the_site_settings_shape_the_request(pbs):
    pbs.site("account=physics queue=long ranks_per_node=32 qsub_options=(-l place=excl)")
    pbs.submit_scripted("0 1", flags=("--ranks", 68, "--time", "1-08:09:00", "--name", "7 up"))
    request = " ".join(pbs.requests[0][1:])
    assert request == ("-N abut7_up -l select=2:ncpus=32:mpiprocs=32+1:ncpus=4:mpiprocs=4 "
                       "-l walltime=32:09:00 -S /bin/bash -j oe -V -A physics -q long -l place=excl job.sh")


def test_memory_is_asked_for_within_each_chunk(pbs):
    pbs.site("ranks_per_node=32 memory_per_rank=2000")
    pbs.submit_scripted("0 1", flags=("--ranks", 68))
    assert "select=2:ncpus=32:mpiprocs=32:mem=64000mb+1:ncpus=4:mpiprocs=4:mem=8000mb" in pbs.requests[0]
    pbs.site("memory_per_rank=2gb")
    refusal = pbs.submit("--ranks", 1, "--command", "true", status=2).stderr
    assert "memory_per_rank, in MiB, must be a positive whole number, not '2gb'" in refusal


def test_a_command_runs_once_in_the_loaded_environment(pbs):
    pbs.site(NO_LAUNCHER + "load_environment() { export LOADED=yes; }")
    pbs.submit("--ranks", 1, "--wait", "--command", "sh", "-c", 'echo "$LOADED $0"; exit 75', AWKWARD)
    assert "block=true" in pbs.requests[0]
    assert [result.status for result in pbs.drain()] == [75]
    assert pbs.read("run-1.log") == f"yes {AWKWARD}\n"


@pytest.mark.parametrize("arguments, message", [
    (["case.yaml"], "--ranks is needed"),
    (["--ranks"], "--ranks needs a value"),
    (["--ranks", "2"], "no case was given"),
    (["--ranks", "x[$(touch made)]", "case.yaml"], "positive whole number"),
    (["--ranks", "2", "--time", "90", "case.yaml"], "HH:MM:SS"),
    (["--ranks", "2", "absent.yaml"], "no case file 'absent.yaml'"),
    (["--ranks", "2", "case.yaml", "-restart", "x"], "itself sets -restart"),
    (["--ranks", "2", "case.yaml", "--time", "1:00:00"], "--time goes before the case"),
    (["--ranks", "2", "--wait", "case.yaml"], "only with --command"),
    (["--nodes", "2", "case.yaml"], "unknown option --nodes"),
])
def test_a_bad_request_queues_nothing(pbs, arguments, message):
    (pbs.folder / "case.yaml").touch()
    assert message in pbs.submit(*arguments, status=2).stderr
    assert not pbs.requests and not (pbs.folder / "abut-jobs").exists()


def test_a_bad_case_is_refused_before_it_is_queued(pbs):
    pbs.env["ABUT"] = PROGRAM
    (pbs.folder / "case.yaml").write_text(TUBE)
    assert "time_ennd" in pbs.submit("--ranks", 2, "case.yaml", "-time_ennd", 1, status=2).stderr
    assert not pbs.requests


def test_the_real_program_resumes_from_job_to_job(pbs, abut):
    pbs.env["ABUT"] = PROGRAM
    pbs.site("")
    case = pbs.folder / "case.yaml"
    case.write_text(TUBE.replace("end: 0.2", "end: 0.2, max_steps: 10"))
    pbs.submit("--ranks", 2, case.name, "-output_directory", "chain")
    assert "Stopped at step 10; the run goes on" in finish(pbs.start_job(0)).stdout
    case.write_text(TUBE)
    assert "has finished" in finish(pbs.start_job(1)).stdout
    assert "resuming from" in pbs.read("run-2.log") and len(pbs.requests) == 2
    whole = abut.run(TUBE).directory
    assert (pbs.folder / "chain/history.csv").read_text() == (whole / "history.csv").read_text()
