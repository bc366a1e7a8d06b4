// Package rediscache is a cache store in Redis, which several processes share.
//
// # Setting up
//
// Give [New] a go-redis client for one server, for Sentinel or for Redis Cluster, and give the store to
// session.WithCache. Every process that writes to the database needs the store, with the same [WithPrefix], even if it
// never calls Cached. Do not use a redis.Ring, which moves keys between servers that keep their old copies.
//
// # When Redis fails
//
// No call waits longer than [WithTimeout] or its context allows, whatever the client's own settings are. The session then
// reads from the database, and reports the failure to session.OnCacheError.
//
// A flush, an eviction, a restart from an old snapshot and a failover cost hits, and never bring an old entry back.
// When Redis is full and evicts nothing, the entries that it has are still served and invalidated.
//
// An invalidation that fails, as while a master is being replaced, is sent again until it works. Until then, another
// process that can reach Redis may serve the old rows.
//
// # Permissions
//
// The store uses GET, SET, HGET, HSET, HDEL, EXPIRE, EVAL, EVALSHA, TIME and INFO. It works without INFO, but cannot then
// tell that Redis has gone back to a snapshot or to a replica that had fallen behind.
package rediscache
