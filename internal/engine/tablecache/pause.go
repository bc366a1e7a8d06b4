package tablecache

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
)

const pauseTime = time.Second

// pause keeps one use of the store off for a while after it has failed.
type pause struct {
	until atomic.Int64 // in Unix nanoseconds; 0 while the store works
}

func (p *pause) isOn() bool {
	until := p.until.Load()
	if until != 0 && time.Now().UnixNano() >= until {
		p.until.CompareAndSwap(until, 0)
		return false
	}
	return until != 0
}

// storeFailed reports an error of the store, and starts a pause.
// It does neither if the caller's context has ended, since that is then the likely cause.
func (c *Cache) storeFailed(ctx context.Context, err error, p *pause) {
	if fault.ContextError(ctx) != nil {
		return
	}
	p.until.Store(time.Now().Add(pauseTime).UnixNano())
	c.Errors.Add(1)
	c.onError(fmt.Errorf("sesame: cache: %w", err))
}

func isContextError(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}
