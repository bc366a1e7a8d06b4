# The two ways in which .ci/run compiles. Each runs a command with its Go and its flags in the environment, where the go
# commands that tests and the linter start find them too. A third set of flags would compile every dependency again,
# which takes minutes.

oldest_go=go1.26.8
newest_go=go1.27.5

oldest_root=$(GOTOOLCHAIN=$oldest_go go env GOROOT)
newest_root=$(GOTOOLCHAIN=$newest_go go env GOROOT)

# Nothing here reads debugging information, and go vet runs by itself with more checks than go test gives it.
common_flags="$(go env GOFLAGS) -vet=off -gcflags=all=-dwarf=false"

# SQLite's own code, which is translated from C, keeps its data in memory that the race detector does not watch.
# Instrumenting it would only make its queries many times slower. The driver and its libc are still instrumented.
race_flags="-race -gcflags=modernc.org/sqlite/lib=-race=false"

# The only C of any size is the SQLite that the benchmark's GORM uses, which is linted and never run.
race_build() {
	GOROOT=$oldest_root PATH=$oldest_root/bin:$PATH GOTOOLCHAIN=local GOFLAGS="$common_flags $race_flags" \
		CGO_ENABLED=1 CGO_CFLAGS=-O0 GORACE=atexit_sleep_ms=0 "$@"
}

# With -trimpath, what is compiled here also serves .ci/install, which keeps the modules in another folder.
plain_build() {
	GOROOT=$newest_root PATH=$newest_root/bin:$PATH GOTOOLCHAIN=local GOFLAGS="$common_flags -trimpath" CGO_ENABLED=0 "$@"
}
