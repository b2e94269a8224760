#!/usr/bin/env bash
# Proves hydra/launcher=submitit_slurm on a real Slurm of one node. As root, on Debian:
#
#   apt-get install --no-install-recommends slurmctld slurmd slurm-client munge iproute2
#   build/bin/uv run --all-extras tests/slurm.sh
#
# The daemons live in namespaces of their own, which have no network but loopback, and end with
# this script. Nothing outside one temporary folder is changed.
set -euo pipefail

if [ "${1:-}" != inside ]; then
  folder=$(mktemp -d)
  trap 'rm -rf "$folder"' EXIT
  unshare --net --uts --pid --fork --mount-proc --kill-child "$0" inside "$folder"
  exit
fi

tests=$(cd "$(dirname "$0")" && pwd)
cd "$2"
chmod 755 .
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # or the resolver takes IPv4 to be absent

mkdir state spool
mungekey --create --keyfile munge.key
munged --key-file "$PWD/munge.key" --socket "$PWD/munge.socket" --pid-file "$PWD/munge.pid" \
  --log-file "$PWD/munge.log" --seed-file "$PWD/munge.seed"

export SLURM_CONF=$PWD/slurm.conf
cat > "$SLURM_CONF" <<END
ClusterName=proof
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$PWD/munge.socket,cred_expire=20
KillWait=5
SlurmUser=root
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdLogFile=$PWD/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=all Nodes=localhost Default=YES State=UP
END
slurmctld
slurmd
for _ in $(seq 60); do
  [ "$(sinfo --noheader --format %t)" = idle ] && break
  sleep 1
done
sinfo
[ "$(sinfo --noheader --format %t)" = idle ] || { tail ./*.log; exit 1; }

cd "$tests/.."
HFSBENCH_TEST_SLURM=1 python -m pytest -q --basetemp "$2/tests" tests/runs/test_slurm.py
