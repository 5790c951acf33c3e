#!/usr/bin/env bash
# Shared by the scripts array and cluster, which source it.

sbatch=(sbatch --parsable)

# Prints the calling script's opening comment.
usage() { sed -n '2,/^set /s/^# \{0,1\}//p' "$0"; }

fail() { echo "error: $1" >&2; exit 2; }

# Copies job scripts into a run's folder. Slurm rejects --mem beside --mem-per-cpu or --mem-per-gpu, so the copies lose
# their default --mem if the user has asked for memory in one of those ways.
copy_scripts() {
  local folder=$1 script edit=''
  shift
  if [[ ${sbatch[*]} == *--mem-per-* || -n ${SBATCH_MEM_PER_CPU-}${SBATCH_MEM_PER_GPU-} ]]; then
    edit='/^#SBATCH --mem=/d'
  fi
  for script in "$@"; do
    sed "$edit" "$(dirname "$0")/$script" >"$folder/$script"
  done
}

# If this runs within another job, the new jobs must not inherit that job's allocation.
unset "${!SLURM_MEM_@}" "${!SLURM_CPU@}"
