#!/usr/bin/env bash
#SBATCH --job-name=dticluster-worker
#SBATCH --cpus-per-task=4
#SBATCH --mem=8G
#SBATCH --time=1:00:00
#SBATCH --signal=B:TERM@90
# Runs a worker until its time limit, its cancellation or the end of its coordinator. You may submit more by hand.
# Argument: the folder that deploy/slurm/cluster made.
set -euo pipefail

folder=$1
[[ -f $folder/seed ]] || { echo "The coordinator is not running."; exit; }
mapfile -t options <"$folder/roots"

# .NET limits its heap to three quarters of the job's memory, and needs 512 MB of that besides the voxels' --memory.
granted=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * ${SLURM_CPUS_ON_NODE:-1}))}
((granted == 0)) || options+=(--memory "$((granted > 1024 ? granted * 3 / 4 - 512 : granted / 4))M")

# Jobs that share a machine get different ports.
port=$((20000 + SLURM_JOB_ID % 6000 * 2))
"${DTICLUSTER:-dticluster}" node --role worker --host "$SLURMD_NODENAME" --port "$port" --http-port $((port + 1)) \
  --seed "$(<"$folder/seed")" --certificates "$folder/secrets" --threads "${SLURM_CPUS_PER_TASK:-1}" "${options[@]}" &
node=$!

# On SIGTERM the node finishes or hands back its scans.
ending=false
trap 'ending=true' TERM
while ! $ending && [[ -f $folder/seed ]] && kill -0 "$node" 2>/dev/null; do
  sleep 1 || true
done
kill "$node" 2>/dev/null || true
wait "$node"
