#!/usr/bin/env bash
#SBATCH --job-name=dticluster
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=12:00:00
#SBATCH --no-requeue
# Starts a coordinator, asks for workers, and runs one job. deploy/slurm/cluster submits it.
# Arguments: the folder that it made, the number of workers, then those of submit.
set -euo pipefail

# A worker's job is short, so that it fits the queue's gaps. So many follow each other within this job's time.
shifts=12

folder=$1 workers=$2
shift 2
dticluster=${DTICLUSTER:-dticluster}
host=$SLURMD_NODENAME

# Jobs that share a machine get different ports.
port=$((20000 + SLURM_JOB_ID % 6000 * 2))
server=https://$host:$((port + 1))
client=(--server "$server" --token-file "$folder/secrets/token" --ca-file "$folder/secrets/ca.crt")
worker_name=dticluster-worker-$SLURM_JOB_ID
mapfile -t roots <"$folder/roots"
mapfile -t sbatch <"$folder/sbatch"

# SQLite wants a local disk. The journal need not last, since the output folder knows what is done.
state=$(mktemp -d)
"$dticluster" certificates "$folder/secrets" --name "$host" >/dev/null
"$dticluster" node --role coordinator --host "$host" --port "$port" --http-port $((port + 1)) --state "$state" \
  --certificates "$folder/secrets" --token-file "$folder/secrets/token" "${roots[@]}" >"$folder/coordinator.log" 2>&1 &
node=$!

# Workers go first, because they take their leave of the coordinator.
stop() {
  rm -f "$folder/seed"
  scancel --user "$(id -u)" --name "$worker_name" || true
  for _ in {1..10}; do
    [[ -n $(squeue --noheader --user "$(id -u)" --name "$worker_name") ]] || break
    sleep 2
  done
  kill "$node" ${array:+"$array"} 2>/dev/null || true
  wait "$node" || true
  rm -rf "$state" "$folder/secrets"
}
trap stop EXIT
trap 'exit 143' TERM

until "$dticluster" status "${client[@]}" >/dev/null 2>&1; do
  kill -0 "$node" 2>/dev/null || { cat "$folder/coordinator.log"; exit 2; }
  sleep 1
done
echo "$host:$port" >"$folder/seed"
echo "Dashboard: $server, with the token in $folder/secrets/token"

# Otherwise the workers would inherit this job's share of memory and processors.
unset "${!SLURM_MEM_@}" "${!SLURM_CPU@}"
"${sbatch[@]}" --wait --job-name="$worker_name" --array="1-$((workers * shifts))%$workers" \
  --output="$folder/worker-%a.log" "$folder/worker.sbatch" "$folder" >/dev/null &
array=$!
"$dticluster" submit "$@" "${client[@]}" --wait &
job=$!

while kill -0 "$job" 2>/dev/null; do
  if ! kill -0 "$array" 2>/dev/null || ! kill -0 "$node" 2>/dev/null; then
    echo "error: the coordinator or the last worker has ended. See the logs in $folder, and submit again."
    kill "$job"
    exit 1
  fi
  sleep 1
done
wait "$job"
