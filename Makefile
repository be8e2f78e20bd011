# Short names for the common tasks; docs/install.md describes them. The build itself is CMake's.
BUILD ?= build
export BUILD

TASKS := build run test validate bench sanitize fuzz lint test-slurm test-nfs test-install test-debian12 \
         test-debian13 test-arm package install
.PHONY: $(TASKS)
.NOTPARALLEL:

$(TASKS):
	@scripts/task.sh $@
