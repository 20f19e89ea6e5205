#!/bin/sh
# One shard of a sweep in each task of a job array: sbatch --array=1-4 sweep.sbatch SWEEP_FILE
#SBATCH --job-name=pqbench
#SBATCH --exclusive
#SBATCH --mem=10G
#SBATCH --requeue
#SBATCH --output=shard-%a.log

# 10G is enough for a run of the largest --memory. With more, more simulations run side by side.
# To repeat only some shards, say how many there are: SHARDS=4 sbatch --array=2 sweep.sbatch SWEEP_FILE
shards=${SHARDS:-$SLURM_ARRAY_TASK_MAX}
exec pqbench sweep "$1" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "shard-$SLURM_ARRAY_TASK_ID.json"
