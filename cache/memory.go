package cache

import (
	"bytes"
	"context"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/maypok86/otter/v2"
)

// entryOverhead is about what an entry costs besides its key and value.
const entryOverhead = 160

type entry struct {
	value   []byte
	expires time.Time
}

type memory struct {
	entries  *otter.Cache[string, entry] // nil if there is no room
	versions sync.Map                    // table → *atomic.Uint64
	largest  int64                       // entry that fits
}

// Memory returns a store in this process that holds at most maxBytes of entries, and drops the least useful first.
// Sessions may share it. It does not learn of other processes' writes: package rediscache does.
func Memory(maxBytes int64) Store {
	m := &memory{largest: min(maxBytes, math.MaxUint32)}
	if maxBytes > 0 {
		// Expiry is checked on reading, which spares the store a goroutine that would outlive its sessions.
		m.entries = otter.Must(&otter.Options[string, entry]{
			MaximumWeight: uint64(maxBytes),
			Weigher: func(key string, e entry) uint32 {
				return uint32(min(weight(key, cap(e.value)), math.MaxUint32)) //nolint:gosec // clamped
			},
			Executor: func(fn func()) { fn() },
		})
	}
	return m
}

func weight(key string, size int) int64 { return int64(len(key)) + int64(size) + entryOverhead }

func (m *memory) Get(_ context.Context, key string) ([]byte, bool, error) {
	if m.entries == nil {
		return nil, false, nil
	}
	e, found := m.entries.GetIfPresent(key)
	if found && time.Until(e.expires) <= 0 {
		m.entries.Invalidate(key)
		return nil, false, nil
	}
	return e.value, found, nil
}

func (m *memory) Set(_ context.Context, key string, value []byte, ttl time.Duration) error {
	if ttl > 0 && weight(key, len(value)) <= m.largest {
		m.entries.Set(key, entry{bytes.Clone(value), time.Now().Add(ttl)}) // the copy sheds spare capacity
	}
	return nil
}

func (m *memory) version(table string) *atomic.Uint64 {
	version, ok := m.versions.Load(table)
	if !ok {
		version, _ = m.versions.LoadOrStore(table, new(atomic.Uint64))
	}
	return version.(*atomic.Uint64)
}

func (m *memory) Versions(_ context.Context, tables []string) ([]uint64, error) {
	versions := make([]uint64, len(tables))
	for i, table := range tables {
		versions[i] = m.version(table).Load()
	}
	return versions, nil
}

func (m *memory) Invalidate(_ context.Context, tables []string) error {
	for _, table := range tables {
		m.version(table).Add(1)
	}
	return nil
}
