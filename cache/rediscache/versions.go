package rediscache

import (
	"context"
	"crypto/rand"
	"fmt"
	"strconv"

	"github.com/redis/go-redis/v9"
)

// versionsKey is one hash of a random token for each table, so that Redis Cluster can read or drop several in one step.
// Invalidating drops a token, which works even when Redis is full, and the next reader makes a new one.
func (s *store) versionsKey() string { return s.prefix + layout + "versions" }

// readVersions takes a random seed and then the tables. As a script it always runs on the master, and past any client-side cache.
//
// The clock goes into a token, so that a command which the client repeats does not restore one that has been dropped since.
// The server's run_id goes into a version, so that tokens from a snapshot, or on a promoted replica, match no entry.
var readVersions = redis.NewScript(`
local info = redis.pcall('INFO', 'server')
local run = ''
if type(info) == 'string' then
	local _, last = string.find(info, 'run_id:', 1, true)
	run = last and string.sub(info, last + 1, last + 40) or ''
end
local versions = {}
for i = 2, #ARGV do
	local token = redis.call('HGET', KEYS[1], ARGV[i])
	if not token then
		token = ARGV[1] .. table.concat(redis.call('TIME'), '.')
		redis.call('HSET', KEYS[1], ARGV[i], token)
		redis.call('EXPIRE', KEYS[1], 30 * 24 * 3600)
	end
	versions[i - 1] = string.sub(redis.sha1hex(run .. token), 1, 16)
end
return versions
`)

func (s *store) Versions(ctx context.Context, tables []string) ([]uint64, error) {
	args := append(make([]any, 0, len(tables)+1), rand.Text())
	for _, table := range tables {
		args = append(args, table)
	}
	texts, err := call(ctx, s.timeout, func(ctx context.Context) ([]string, error) {
		return readVersions.Run(ctx, s.client, []string{s.versionsKey()}, args...).StringSlice()
	})
	if err != nil {
		return nil, err
	}
	versions := make([]uint64, len(texts))
	for i, text := range texts {
		versions[i], err = strconv.ParseUint(text, 16, 64)
		if err != nil {
			return nil, fmt.Errorf("redis: a table's version: %w", err)
		}
	}
	return versions, nil
}

func (s *store) Invalidate(ctx context.Context, tables []string) error {
	if len(tables) == 0 {
		return nil
	}
	_, err := call(ctx, s.timeout, func(ctx context.Context) (int64, error) {
		return s.client.HDel(ctx, s.versionsKey(), tables...).Result()
	})
	return err
}
