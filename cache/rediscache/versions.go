package rediscache

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"

	"github.com/redis/go-redis/v9"
)

// versionsKey is one hash of a random token for each table, so that Redis Cluster can read or drop several in one step.
// Invalidating drops a token, which works even when Redis is full, and the next reader makes a new one.
func (s *store) versionsKey() string { return s.prefix + layout + "versions" }

// checkServer starts each script. As scripts they always run on the master, and past any client-side cache.
//
// It finds the server's identity, which changes when it restarts and when it is promoted, and is the first of the results.
// The first argument is the identity that the store saw last. If that was another server, this one has missed what was
// invalidated there, so all its tokens go.
const checkServer = `
local function info(section)
	local text = redis.pcall('INFO', section)
	return type(text) == 'string' and text or ''
end
local function id(text, name)
	local _, last = string.find(text, name, 1, true)
	return last and string.sub(text, last + 1, last + 40) or ''
end
local replication = info('replication')
if string.find(replication, 'slave_read_only:1', 1, true) then
	return redis.error_reply('READONLY the server has become a replica')
end
local server = id(info('server'), 'run_id:') .. id(replication, 'master_replid:')
if ARGV[1] ~= '' and ARGV[1] ~= server then
	redis.call('EXPIRE', KEYS[1], 0)
end
local results = {server}
`

// readVersions takes a random seed and then the tables.
//
// The clock goes into a token, so that a command which the client repeats does not restore one that has been dropped since.
// The server's identity goes into a version, so that tokens from a snapshot or from another server match no entry.
// A token that there is no room for is used once, which makes a miss.
var readVersions = redis.NewScript(checkServer + `
for i = 3, #ARGV do
	local token = redis.call('HGET', KEYS[1], ARGV[i])
	if not token then
		token = ARGV[2] .. table.concat(redis.call('TIME'), '.')
		local stored = redis.pcall('HSET', KEYS[1], ARGV[i], token)
		if type(stored) == 'number' then
			redis.call('EXPIRE', KEYS[1], 30 * 24 * 3600)
		elseif not string.find(stored.err, 'OOM', 1, true) then
			return stored
		end
	end
	results[i - 1] = string.sub(redis.sha1hex(server .. token), 1, 16)
end
return results
`)

// dropVersions takes the tables.
var dropVersions = redis.NewScript(checkServer + `
for i = 2, #ARGV do
	redis.call('HDEL', KEYS[1], ARGV[i])
end
return results
`)

// run runs one of the scripts, and returns its results after the first.
func (s *store) run(ctx context.Context, script *redis.Script, arguments []string) ([]string, error) {
	seen := s.server.Load()
	args := append(make([]any, 0, len(arguments)+1), *seen)
	for _, argument := range arguments {
		args = append(args, argument)
	}
	results, err := call(ctx, s, func(ctx context.Context) ([]string, error) {
		return script.Run(ctx, s.client, []string{s.versionsKey()}, args...).StringSlice()
	})
	if err != nil {
		return nil, err
	}
	if len(results) == 0 {
		return nil, errors.New("redis: a script returned nothing")
	}
	if server := results[0]; server != *seen {
		s.server.CompareAndSwap(seen, &server)
	}
	return results[1:], nil
}

func (s *store) Versions(ctx context.Context, tables []string) ([]uint64, error) {
	texts, err := s.run(ctx, readVersions, append([]string{rand.Text()}, tables...))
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
	_, err := s.run(ctx, dropVersions, tables)
	return err
}
