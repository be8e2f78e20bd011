# All that depends on the cluster. Edit this file, or a copy of it that ABUT_SITE names.
# shellcheck shell=bash disable=SC2034

program=${ABUT:-}   # the abut program; if empty, the one that these scripts came with
account=            # if empty, the scheduler's default
queue=              # Slurm's partition or PBS's queue; if empty, the default
ranks_per_node=     # the most on one node; if empty, the scheduler places the ranks
memory_per_rank=    # in MiB; if empty, the scheduler's default
time_limit=24:00:00 # of one job, unless --time is given
margin=300          # seconds kept free before the limit; at most a quarter of it is used
max_jobs=100        # the most jobs that one submission may grow into

sbatch_options=() # for example (--exclusive --mail-type=FAIL)
qsub_options=()   # for example (-l place=excl)

# Runs inside each job, before the launcher.
load_environment() {
  # module load gcc openmpi petsc hdf5
  :
}

# The launchers; `-n RANKS PROGRAM ...` is appended.
slurm_launcher=(srun --mpi=pmix --kill-on-bad-exit=1)
pbs_launcher=(mpiexec)
