package cache

import (
	"context"
	"time"
)

// Store holds cache entries and the versions of tables. Its methods are called concurrently.
//
// An entry's key includes the versions of the tables that it read, so a store never has to find the entries that a write
// outdates. It only has to give each table a version that the table has never had before, even after the store has lost its data.
type Store interface {
	// Get returns an entry that has not expired. Neither the store nor the caller may change the bytes afterwards.
	Get(ctx context.Context, key string) (value []byte, found bool, err error)
	// Set keeps an entry for at most ttl. It may drop it sooner, or not keep it at all.
	Set(ctx context.Context, key string, value []byte, ttl time.Duration) error
	// Versions returns the current version of each table, in order.
	Versions(ctx context.Context, tables []string) ([]uint64, error)
	// Invalidate gives each table a new version. Every call of Versions that starts after it returns must see that.
	Invalidate(ctx context.Context, tables []string) error
}
