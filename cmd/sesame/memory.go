package main

import (
	"io/fs"
	"regexp"
	"strconv"
)

var (
	onlyNumber = regexp.MustCompile(`^(\d+)\s*$`)
	// capFiles are where Linux tells of a cap on memory: a container's, in either version of cgroups, and the process's own.
	capFiles = map[string]*regexp.Regexp{
		"sys/fs/cgroup/memory.max":                   onlyNumber,
		"sys/fs/cgroup/memory/memory.limit_in_bytes": onlyNumber,
		"proc/self/limits":                           regexp.MustCompile(`Max data size\s+(\d+)`),
	}
)

// collectorLimit returns the memory at which Go's collector should work harder, or 0 to leave it as it is.
//
// The collector knows of no cap, and lets the heap grow to twice what is in use. So a few large requests at once would end
// a process that has room for them. The other half of the cap is for the stacks, SQLite, and a heap that is in pieces.
func collectorLimit(root fs.FS, getenv func(string) string) int64 {
	if getenv("GOMEMLIMIT") != "" {
		return 0
	}
	var lowest int64
	for name, pattern := range capFiles {
		text, _ := fs.ReadFile(root, name) // without the file there is no such cap
		match := pattern.FindSubmatch(text)
		if match == nil {
			continue
		}
		limit, err := strconv.ParseInt(string(match[1]), 10, 64)
		if err == nil && (lowest == 0 || limit < lowest) {
			lowest = limit
		}
	}
	return lowest / 2
}
