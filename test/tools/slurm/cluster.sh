#!/bin/bash
# Usage (root): cluster.sh COMMAND...  Runs COMMAND against a throwaway one-node Slurm in a private
# network namespace (loopback only), then stops the daemons by pid.
# Needs: apt-get install -y --no-install-recommends slurm-wlm munge iproute2
set -eu
[ -n "${IN_NS:-}" ] || IN_NS=1 exec unshare --net --uts bash "$0" "$@"
hostname localhost; ip link set lo up
[ -n "${NO_ALIAS:-}" ] || ip addr add 127.0.0.2/8 dev lo   # getaddrinfo(AI_ADDRCONFIG) ignores 127.0.0.1
D=$(mktemp -d); chmod 755 "$D"; mkdir "$D"/{state,spool}
sed "s#@D@#$D#g" "$(dirname "$0")/slurm.conf" > "$D/slurm.conf"; export SLURM_CONF=$D/slurm.conf
pids=(); trap 'for p in "${pids[@]}"; do kill "$p" 2>/dev/null || :; wait "$p" || :; done; rm -rf "$D"' EXIT
mungekey -c -k "$D/munge.key"
munged -F --key-file="$D/munge.key" --socket="$D/munge.sock" --pid-file="$D/munged.pid" --seed-file="$D/seed" >"$D/munged.log" 2>&1 & pids=($!)
for _ in $(seq 50); do [ -S "$D/munge.sock" ] && break; sleep .1; done
slurmctld -D >"$D/ctld.log" 2>&1 & pids=($! "${pids[@]}")
slurmd -D -N localhost >"$D/d.log" 2>&1 & pids=($! "${pids[@]}")
ok=; for _ in $(seq 10); do [ "$(timeout 2 sinfo -h -o %t 2>/dev/null)" = idle ] && ok=1 && break; sleep 1; done
[ -n "$ok" ] || { tail -n 5 "$D"/*.log; exit 1; }
"$@"
