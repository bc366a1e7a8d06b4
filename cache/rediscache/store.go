package rediscache

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/sesame-orm/sesame/cache"
)

// layout is part of every key, so that releases which keep things differently do not read each other's.
const layout = "v1:"

type store struct {
	client  redis.UniversalClient
	prefix  string
	timeout time.Duration
	// server is the identity of the one that answered last, or "".
	server atomic.Pointer[string]
}

// Option configures a store. [New] returns the error of a wrong one.
type Option func(*store) error

// WithPrefix sets what every key starts with. The default is "sesame:". Stores with different prefixes share nothing.
func WithPrefix(prefix string) Option {
	return func(s *store) error {
		s.prefix = prefix
		return nil
	}
}

// WithTimeout sets how long a call waits for Redis. The default is 1 second.
func WithTimeout(timeout time.Duration) Option {
	return func(s *store) error {
		if timeout <= 0 {
			return fmt.Errorf("rediscache: WithTimeout(%s): the time must be positive", timeout)
		}
		s.timeout = timeout
		return nil
	}
}

// New returns a store that is safe for concurrent use. It does not connect yet, so a program can start while Redis is down.
// The client stays the caller's to close, after the sessions.
func New(client redis.UniversalClient, opts ...Option) (cache.Store, error) {
	if client == nil {
		return nil, errors.New("rediscache: New needs a client, and got nil")
	}
	s := &store{client: client, prefix: "sesame:", timeout: time.Second}
	s.server.Store(new(string))
	for _, opt := range opts {
		if opt == nil {
			return nil, errors.New("rediscache: an option is nil")
		}
		if err := opt(s); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *store) entryKey(key string) string { return s.prefix + layout + "entry:" + key }

func (s *store) Get(ctx context.Context, key string) ([]byte, bool, error) {
	value, err := call(ctx, s, func(ctx context.Context) ([]byte, error) {
		return s.client.Get(ctx, s.entryKey(key)).Bytes()
	})
	if errors.Is(err, redis.Nil) {
		return nil, false, nil
	}
	return value, err == nil, err
}

func (s *store) Set(ctx context.Context, key string, value []byte, ttl time.Duration) error {
	if ttl < time.Millisecond { // it would round to 0, which means no expiry
		return nil
	}
	_, err := call(ctx, s, func(ctx context.Context) (string, error) {
		return s.client.Set(ctx, s.entryKey(key), value, ttl).Result()
	})
	return err
}

// call waits for a command on another goroutine, because go-redis never gives up a read for a cancelled context, and by
// default not for a deadline either. Each of the store's commands is harmless if it arrives late or twice.
func call[T any](ctx context.Context, s *store, command func(context.Context) (T, error)) (T, error) {
	type reply struct {
		value T
		err   error
	}
	limited, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	got := reply{err: limited.Err()}
	if got.err == nil {
		replies := make(chan reply, 1)
		go func() {
			value, err := command(limited)
			replies <- reply{value, err}
		}()
		select {
		case got = <-replies:
		case <-limited.Done():
			got.err = limited.Err()
		}
	}
	if got.err == nil {
		return got.value, nil
	}
	s.findMastersAfter(ctx, got.err)
	if ctx.Err() == nil && limited.Err() != nil {
		return got.value, fmt.Errorf("redis: no answer in %s: %w", s.timeout, got.err)
	}
	return got.value, fmt.Errorf("redis: %w", got.err)
}

// findMastersAfter has a cluster's client ask in the background who the masters are, if one has not answered. By itself
// go-redis stays with a silent master for up to a minute, and all that time this process could invalidate nothing.
func (s *store) findMastersAfter(ctx context.Context, err error) {
	cluster, isCluster := s.client.(interface{ ReloadState(context.Context) })
	_, answered := errors.AsType[redis.Error](err)
	if isCluster && !answered && !errors.Is(err, context.Canceled) {
		cluster.ReloadState(ctx)
	}
}
