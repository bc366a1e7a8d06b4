package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/pprof"
	"strings"
	"time"
)

// solo runs one contender in a loop, for tuning.
type solo struct {
	library, variant          string
	length                    time.Duration
	cpuProfile, memoryProfile string
}

func (s solo) writesProfile() bool { return s.cpuProfile != "" || s.memoryProfile != "" }

func (s solo) run(ctx context.Context, c *contest) {
	e := s.entryOf(c)
	var each time.Duration
	s.profile(func() { each = e.repeat(ctx, s.length) })
	c.resetWork(ctx)
	fmt.Printf("%s by %s (%s): %s, %.0f allocations\n", c.work.name, e.library, e.variant, duration(each), e.allocations)
}

func (s solo) entryOf(c *contest) *entry {
	var names []string
	for _, e := range c.entries {
		if strings.EqualFold(e.library, s.library) && (s.variant == "" || s.variant == e.variant) {
			return e
		}
		names = append(names, e.library+" ("+e.variant+")")
	}
	panic(failure{fmt.Errorf("%s has only these contenders: %s", c.work.name, strings.Join(names, ", "))})
}

func (s solo) profile(loop func()) {
	if s.cpuProfile != "" {
		file := must(os.Create(s.cpuProfile))
		defer file.Close()
		check(pprof.StartCPUProfile(file))
	}
	if s.memoryProfile != "" {
		runtime.MemProfileRate = 16 << 10
	}
	loop()
	pprof.StopCPUProfile()
	if s.memoryProfile != "" {
		file := must(os.Create(s.memoryProfile))
		defer file.Close()
		runtime.GC() // the profile is as of the last collection
		check(pprof.Lookup("allocs").WriteTo(file, 0))
	}
}
