// Package cache holds the stores behind fluent's Cached.
//
// Give a session a store with session.WithCache. [Memory] serves one process, and package rediscache several.
// To write another, implement [Store].
//
// A commit through the session invalidates every entry that read a table it wrote, before the commit returns.
// Transactions neither read nor fill the cache.
package cache
