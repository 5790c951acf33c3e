#!/usr/bin/env bash
#SBATCH --job-name=dticluster
#SBATCH --cpus-per-task=4
#SBATCH --mem=8G
#SBATCH --time=4:00:00
# Runs `dticluster run` within the job's allocation. deploy/slurm/array submits it.
# Arguments: a file of subjects, which the array's tasks divide, or '' for all; then the arguments of run.
set -euo pipefail

subjects=$1
shift
options=(--threads "${SLURM_CPUS_PER_TASK:-1}")

# .NET limits its heap to three quarters of the job's memory, and needs 512 MB of that besides the voxels' --memory.
granted=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * ${SLURM_CPUS_ON_NODE:-1}))}
((granted == 0)) || options+=(--memory "$((granted > 1024 ? granted * 3 / 4 - 512 : granted / 4))M")
if [[ -n $subjects ]]; then
  mapfile -t labels < <(awk -v n="$SLURM_ARRAY_TASK_COUNT" -v i="$SLURM_ARRAY_TASK_ID" '(NR - 1) % n == i' "$subjects")
  options+=(--participant-label "${labels[@]}")
fi
exec "${DTICLUSTER:-dticluster}" run "$@" "${options[@]}"
