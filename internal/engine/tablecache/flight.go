package tablecache

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/fault"
)

type flightKey struct {
	key  string
	most int
}

// flight is a statement that is running. The caller who runs it is the leader, and the others wait for its result.
type flight struct {
	done  chan struct{}
	entry []byte
	err   error
	// valid is false if the leader gave up, panicked or ran out of its own memory budget, which says nothing about the others' reads.
	valid bool
}

// flights lets concurrent misses share one statement. Unlike x/sync's singleflight, the leader runs it on its own
// goroutine and context while the others can leave, so a statement never outlives its callers.
type flights struct {
	running sync.Map // flightKey → *flight
}

func (f *flights) do(ctx context.Context, key flightKey, fill func() ([]byte, error)) ([]byte, error) {
	mine := &flight{done: make(chan struct{})}
	for triesAgain := true; ; {
		other, following := f.running.LoadOrStore(key, mine)
		if !following {
			break
		}
		leader := other.(*flight)
		select {
		case <-leader.done:
			if !leader.valid {
				continue
			}
			// Only the leader's connection may have broken. If the next one does too, the others do not each wait their turn.
			gotNoAnswer := isContextError(leader.err) || errors.Is(leader.err, fault.ErrUnavailable)
			if !gotNoAnswer || !triesAgain {
				return leader.entry, leader.err
			}
			triesAgain = false
		case <-ctx.Done():
			return nil, fmt.Errorf("sesame: %w", ctx.Err())
		}
	}
	defer close(mine.done)
	defer f.running.Delete(key)
	mine.entry, mine.err = fill()
	mine.valid = mine.err == nil || fault.ContextError(ctx) == nil && !errors.Is(mine.err, budget.ErrExceeded)
	return mine.entry, mine.err
}
