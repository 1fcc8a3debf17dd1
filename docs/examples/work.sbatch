#!/usr/bin/env bash
# Solves a bluegibbs plan as a Slurm job array: sbatch work.sbatch JOB
# Each task finds its shard from the array. Submit it again to finish what was cut short.
#SBATCH --job-name=bluegibbs
#SBATCH --array=0-15
#SBATCH --cpus-per-task=4
#SBATCH --time=01:00:00
set -euo pipefail

exec "${BLUEGIBBS:-bluegibbs}" work "$1" --threads "${SLURM_CPUS_PER_TASK:-1}"
