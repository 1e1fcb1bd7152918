#!/usr/bin/env bash
# Four workers with a GPU each: sbatch workers.sbatch redis://HOST:6379 /nfs/hamtile
#SBATCH --job-name=hamtile-worker
#SBATCH --array=1-4
#SBATCH --gres=gpu:1
#SBATCH --cpus-per-task=2
#SBATCH --mem=32G
#SBATCH --time=08:00:00
#SBATCH --requeue
# Two minutes before the time limit, a worker stops taking work, and after 100 s hands back what it has.
#SBATCH --signal=B:TERM@120
set -euo pipefail

exec hamtile worker \
  --redis "${1:?Give the URL of Redis}" \
  --data-dir "${2:?Give the data folder of the server}" \
  --require-hardware \
  --drain-seconds 100
