#!/usr/bin/env bash
#SBATCH --job-name=dticluster
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=12:00:00
#SBATCH --no-requeue
# Starts a coordinator, asks for workers, and runs one job. deploy/slurm/cluster submits it.
# Arguments: the run's folder, the number of workers, then the arguments of submit.
set -euo pipefail

# Worker jobs are short, so that they fit gaps in the queue. Each is replaced when it ends, up to this many jobs per worker.
jobs_per_worker=12
# The limit on the coordinator's start-up, and the interval between checks of the queue, in seconds.
start_timeout=120
poll_interval=15
# The job fails after this many checks in a row at which it has no worker and Slurm accepts none.
max_idle_checks=20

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

# SQLite needs a local disk. The journal can be temporary, since the output folder records what is done.
state=$(mktemp -d)
"$dticluster" certificates "$folder/secrets" --name "$host" >/dev/null
"$dticluster" node --role coordinator --host "$host" --port "$port" --http-port $((port + 1)) --state "$state" \
  --certificates "$folder/secrets" --token-file "$folder/secrets/token" "${roots[@]}" >"$folder/coordinator.log" 2>&1 &
node=$!

list_workers() { squeue --noheader --user "$(id -u)" --name "$worker_name" --format %i; }
fail() { echo "error: $1"; exit "$2"; }

# Workers are stopped first, because they must tell the coordinator that they are leaving.
stop() {
  rm -f "$folder/seed"
  scancel --user "$(id -u)" --name "$worker_name" || true
  for _ in {1..10}; do
    [[ -n $(list_workers) ]] || break
    sleep 2
  done
  kill "$node" ${job:+"$job"} 2>/dev/null || true
  for _ in {1..30}; do
    kill -0 "$node" 2>/dev/null || break
    sleep 1
  done
  kill -KILL "$node" 2>/dev/null || true
  wait "$node" || true
  rm -rf "$state" "$folder/secrets"
}
trap stop EXIT
trap 'exit 143' TERM

deadline=$((SECONDS + start_timeout))
until timeout "$start_timeout" "$dticluster" status "${client[@]}" >"$folder/status.log" 2>&1; do
  if ! kill -0 "$node" 2>/dev/null || ((SECONDS >= deadline)); then
    tail -n 20 "$folder/status.log" "$folder/coordinator.log"
    fail "the coordinator did not start. Its last messages are above." 2
  fi
  sleep 1
done
rm "$folder/status.log"
echo "$host:$port" >"$folder/seed"
echo "Dashboard: $server, with the token in $folder/secrets/token"

# Otherwise the workers would inherit this job's allocation of memory and processors.
unset "${!SLURM_MEM_@}" "${!SLURM_CPU@}"

# Workers are single jobs, submitted only when needed: an array of them all would exceed MaxArraySize and submit limits.
submitted=0 refusals=0 idle_checks=0
replenish_workers() {
  local listing active
  # A busy controller may not answer, which says nothing about the workers.
  listing=$(list_workers) || return 0
  active=$(wc -w <<<"$listing")
  while ((active < workers && submitted < workers * jobs_per_worker)); do
    if ! "${sbatch[@]}" --job-name="$worker_name" --output="$folder/worker-$((submitted + 1)).log" \
      "$folder/worker.sbatch" "$folder" >/dev/null 2>"$folder/sbatch.log"; then
      refusals=$((refusals + 1))
      ((refusals > 1)) || echo "note: Slurm accepted only $active of $workers workers: $(<"$folder/sbatch.log")"
      ((active > 0)) || idle_checks=$((idle_checks + 1))
      ((idle_checks < max_idle_checks)) || fail "Slurm accepts no worker: $(<"$folder/sbatch.log")" 1
      return
    fi
    active=$((active + 1)) submitted=$((submitted + 1)) idle_checks=0
  done
  ((active > 0)) || fail "all $submitted worker jobs have ended. See their logs in $folder, and submit again." 1
}

"$dticluster" submit "$@" "${client[@]}" --wait &
job=$!
next_poll=0
while kill -0 "$job" 2>/dev/null; do
  kill -0 "$node" 2>/dev/null || fail "the coordinator has ended. See $folder/coordinator.log, and submit again." 1
  if ((SECONDS >= next_poll)); then
    replenish_workers
    next_poll=$((SECONDS + poll_interval))
  fi
  sleep 1
done
wait "$job"
