"""Lists and compares the files that runs leave."""
import h5py
import numpy as np


def contents(path):
    """A snapshot's attributes and datasets, as bytes. The case is left out: it names the directory."""
    with h5py.File(path) as file:
        names = []
        file.visit(names.append)
        names.remove("case")
        data = {name: file[name][()] for name in names if isinstance(file[name], h5py.Dataset)}
        return {name: np.asarray(value).tobytes() for name, value in {**file.attrs, **data}.items()}


def assert_same_output(run, reference):
    assert [path.name for path in run.snapshots] == [path.name for path in reference.snapshots]
    for ours, theirs in zip(run.snapshots, reference.snapshots):
        expected = contents(theirs)
        assert [name for name, value in contents(ours).items() if value != expected[name]] == [], ours.name
    for name in ("history.csv", "probes.csv", "snapshots.xdmf"):
        assert (run.directory / name).read_text() == (reference.directory / name).read_text(), name
    for key in "status steps time cells_per_level ignition_time arrival_time peak_pressure".split():
        assert run.summary[key] == reference.summary[key], key
    assert list(run.directory.glob(".*")) == []


def checkpoints(directory):
    return sorted(directory.glob("checkpoint_*.h5"))


def files(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir() if path.is_file()}
