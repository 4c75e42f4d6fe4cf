#!/usr/bin/env bash
# Designs filters on a Slurm cluster: a job array computes the shares, and a dependent job merges them.
#
#   sbatch --array=0-63 --cpus-per-task=4 design.sbatch --rig linear6 --work linear6-work -o linear6.wav
#
# The arguments after the script go to `mshoa design`. The work folder must be on a file system that all nodes share.
#SBATCH --job-name=mshoa-design
#SBATCH --array=0-7
set -euo pipefail
mshoa=${MSHOA:-mshoa}
threads=${SLURM_CPUS_PER_TASK:-1}

# The first task queues the merge. It runs however the shares end, since it computes whatever they left.
if [ "$SLURM_ARRAY_TASK_ID" = "$SLURM_ARRAY_TASK_MIN" ]; then
  # Slurm puts the account and the QOS in the environment, but not the time limit.
  limit=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%l | sed -n 1p)
  sbatch --job-name=mshoa-merge --dependency="afterany:$SLURM_ARRAY_JOB_ID" --cpus-per-task="$threads" \
    --partition="$SLURM_JOB_PARTITION" ${SLURM_MEM_PER_NODE:+--mem="$SLURM_MEM_PER_NODE"} \
    ${SLURM_MEM_PER_CPU:+--mem-per-cpu="$SLURM_MEM_PER_CPU"} ${limit:+--time="$limit"} \
    ${SLURM_JOB_ACCOUNT:+--account="$SLURM_JOB_ACCOUNT"} ${SLURM_JOB_QOS:+--qos="$SLURM_JOB_QOS"} \
    /dev/stdin "$mshoa" design "$@" --threads "$threads" <<'MERGE'
#!/bin/sh
exec "$@"
MERGE
fi

exec "$mshoa" design "$@" --threads "$threads" --shard auto
