# Background jobs, and a folder $work, that end with the script.

work=$(mktemp -d)
declare -A running=()

stop_jobs() {
	local group
	for group in "${running[@]}"; do
		kill -- "-$group" 2>/dev/null || true
	done
	wait
	rm -rf "$work"
}
trap stop_jobs EXIT

step() { printf '\n== %s (at %ss)\n' "$1" "$SECONDS"; }

# start FUNCTION [ARGUMENT...] runs it in a process group of its own, and keeps its output for finish.
start() {
	set -m
	(
		set +m
		"$@"
	) </dev/null >"$work/$1.log" 2>&1 &
	running[$1]=$!
	set +m
}

# start_idle is start for work that should get only the processor time that nothing else wants.
start_idle() {
	start "$@"
	renice -n 19 -g "${running[$1]}" >/dev/null
}

# finish FUNCTION waits for it and prints its output. It fails if the job did.
finish() {
	local status=0
	wait "${running[$1]}" || status=$?
	unset "running[$1]"
	cat "$work/$1.log"
	[ "$status" = 0 ] || echo "$1 failed" >&2
	return "$status"
}
