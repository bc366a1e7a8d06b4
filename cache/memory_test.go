package cache_test

import (
	"bytes"
	"runtime"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
)

func holds(t *testing.T, store cache.Store, key string) bool {
	_, found, err := store.Get(t.Context(), key)
	require.NoError(t, err)
	return found
}

func heap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestMemoryStaysInsideItsBound(t *testing.T) {
	const bound = 2 << 20
	for _, size := range []int{10, 1000, 100_000} {
		before, store, count := heap(), cache.Memory(bound), 8*bound/(size+200)
		var writers sync.WaitGroup
		for writer := range 4 {
			writers.Go(func() {
				for i := writer; i < count; i += 4 {
					assert.NoError(t, store.Set(t.Context(), strconv.Itoa(i), make([]byte, size, 2*size), time.Hour))
				}
			})
		}
		writers.Wait()
		assert.Less(t, heap()-before, int64(bound*5/4), "entries of %d bytes", size)
		kept := 0
		for i := range count {
			if holds(t, store, strconv.Itoa(i)) {
				kept++
			}
		}
		assert.LessOrEqual(t, kept*size, bound)
		assert.Greater(t, kept, count/16, "the room is used")
	}
}

func TestMemoryPassesOverWhatCannotFit(t *testing.T) {
	store := cache.Memory(1000)
	require.NoError(t, store.Set(t.Context(), "small", []byte("x"), time.Hour))
	require.NoError(t, store.Set(t.Context(), "large", bytes.Repeat([]byte("x"), 1000), time.Hour))
	assert.True(t, holds(t, store, "small"))
	assert.False(t, holds(t, store, "large"))
	for _, bound := range []int64{0, -1} {
		store := cache.Memory(bound)
		require.NoError(t, store.Set(t.Context(), "", nil, time.Hour))
		assert.False(t, holds(t, store, ""))
	}
}

func TestMemoryEntriesExpire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store := cache.Memory(1 << 20)
		require.NoError(t, store.Set(t.Context(), "minute", []byte("x"), time.Minute))
		require.NoError(t, store.Set(t.Context(), "longest", []byte("x"), 1<<63-1))
		time.Sleep(time.Minute - time.Nanosecond)
		assert.True(t, holds(t, store, "minute"))
		time.Sleep(time.Nanosecond)
		assert.False(t, holds(t, store, "minute"))
		assert.True(t, holds(t, store, "longest"))
	})
}
