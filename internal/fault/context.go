package fault

import (
	"context"
	"time"
)

// ContextError is ctx.Err without the wait for the context's timer, which a driver's own deadline can be just ahead of.
func ContextError(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
		return context.DeadlineExceeded
	}
	return nil
}
