#!/usr/bin/env bash
#SBATCH --job-name=dticluster
#SBATCH --cpus-per-task=4
#SBATCH --mem=8G
#SBATCH --time=4:00:00
# One `dticluster run`, within what Slurm has granted. deploy/slurm/array submits it.
# Arguments: a file of subjects, of which a task takes its share, or '' for all; then those of run.
set -euo pipefail

subjects=$1
shift
options=(--threads "${SLURM_CPUS_PER_TASK:-1}")

# --memory is for voxels, and the runtime needs the rest.
[[ ${SLURM_MEM_PER_NODE:-0} == 0 ]] || options+=(--memory "$((SLURM_MEM_PER_NODE * 2 / 3))M")
if [[ -n $subjects ]]; then
  mapfile -t labels < <(awk -v n="$SLURM_ARRAY_TASK_COUNT" -v i="$SLURM_ARRAY_TASK_ID" '(NR - 1) % n == i' "$subjects")
  options+=(--participant-label "${labels[@]}")
fi
exec "${DTICLUSTER:-dticluster}" run "$@" "${options[@]}"
