#!/usr/bin/env bash
# The body of `cargo xtask verify-cluster`. It runs in a scratch folder and in namespaces of its own.
set -euo pipefail
export BLUEGIBBS=$1
root=$2
PATH=$PATH:/usr/sbin
trap '(($? == 0)) || tail -n 20 ./*.log ./*.out' EXIT

ip link set lo up
ip addr add 127.0.0.2/8 dev lo
hostname localhost

mkdir state spool
head -c 1024 /dev/urandom >munge.key
chmod 400 munge.key
export SLURM_CONF=$PWD/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$PWD/munge.socket
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=p Nodes=ALL Default=YES State=UP
CONF

await() {
    for _ in {1..300}; do
        "$@" && return
        sleep 0.2
    done
    echo "gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

munged --foreground --force --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" \
    --pid-file="$PWD/munge.pid" --seed-file="$PWD/munge.seed" &>munged.log &
await test -S munge.socket
slurmctld -D -c &>slurmctld.log &
slurmd -D -N localhost &>slurmd.log &
await node_is_idle

subject=(stipple "$root/docs/images/sample.png" --points 30000 --count expected --quiet)
"$BLUEGIBBS" "${subject[@]}" -o direct.csv

same_as_direct() {
    "$BLUEGIBBS" merge "$1" --quiet -o "$1.csv"
    cmp direct.csv "$1.csv"
    echo "$2 gives the bytes of the direct run"
}

"$BLUEGIBBS" plan "${subject[@]}" --tile 256 --dir array
timeout 180 sbatch --quiet --wait --array=0-3 --cpus-per-task=1 "$root/docs/examples/work.sbatch" array
(($(cat ./*.out | grep -c 'shard [0-3]/4: solved [1-9].*skipped 0') == 4))
same_as_direct array "a Slurm job array"

# Some shards of eight are lost, and only their tasks are submitted again.
for lost in 3,7 1,2,6; do
    "$BLUEGIBBS" plan "${subject[@]}" --tile 160 --dir "rerun$lost"
    for shard in {0..7}; do
        [[ $lost == *$shard* ]] || "$BLUEGIBBS" work "rerun$lost" --quiet --shard "$shard/8"
    done
    if "$BLUEGIBBS" merge "rerun$lost" --quiet -o early.csv 2>/dev/null; then
        echo "no tile was left for the rerun" >&2
        exit 1
    fi
    timeout 180 sbatch --quiet --wait --array="$lost" --cpus-per-task=1 "$root/docs/examples/work.sbatch" "rerun$lost"
    same_as_direct "rerun$lost" "a rerun of tasks $lost"
done

if timeout 180 sbatch --quiet --wait --array=0 --cpus-per-task=1 "$root/docs/examples/work.sbatch" absent; then
    echo "a failed worker did not fail its job" >&2
    exit 1
fi

"$BLUEGIBBS" plan "${subject[@]}" --tile 300 --dir ranks
timeout 180 mpirun --allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo --mca btl self,vader \
    -n 3 "$BLUEGIBBS" work ranks --threads 1 &>mpirun.log
(($(grep -c 'shard [0-2]/3: solved [1-9].*skipped 0' mpirun.log) == 3))
same_as_direct ranks mpirun
