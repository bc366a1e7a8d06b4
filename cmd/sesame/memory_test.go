package main

import (
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func TestTheCollectorGetsHalfOfTheLowestCap(t *testing.T) {
	unset := func(string) string { return "" }
	files := func(container, process string) fstest.MapFS {
		return fstest.MapFS{
			"sys/fs/cgroup/memory.max": {Data: []byte(container + "\n")},
			"proc/self/limits":         {Data: []byte("Max file size  7  7  bytes\nMax data size  " + process + "  unlimited  bytes\n")},
		}
	}
	assert.EqualValues(t, 400, collectorLimit(files("800", "unlimited"), unset))
	assert.EqualValues(t, 300, collectorLimit(files("max", "600"), unset))
	assert.EqualValues(t, 300, collectorLimit(files("800", "600"), unset))
	assert.EqualValues(t, 100, collectorLimit(fstest.MapFS{"sys/fs/cgroup/memory/memory.limit_in_bytes": {Data: []byte("200\n")}}, unset))
	assert.Zero(t, collectorLimit(files("max", "unlimited"), unset))
	assert.Zero(t, collectorLimit(fstest.MapFS{}, unset))
	assert.Zero(t, collectorLimit(files("800", "600"), func(string) string { return "1GiB" }), "GOMEMLIMIT wins")
}
