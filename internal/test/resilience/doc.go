// Package resilience holds the tests that cross packages and processes: the cache, replicas, PgBouncer, faults and load.
package resilience
