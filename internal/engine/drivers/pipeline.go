package drivers

import (
	"context"
	"database/sql/driver"
	"errors"
)

// Pipeline is a Pool that can send several reads in one round trip.
type Pipeline interface {
	// Pipelines reports whether that is worth trying.
	Pipelines() bool
	// RunTogether runs reads that have consumers, outside any transaction, and returns how many of the first ones are done.
	// It stops at one whose consumer fails. An error is that of the next call, which may have had some of its rows.
	// Without an error, the rest have had none.
	RunTogether(ctx context.Context, calls []*Call) (done int, err error)
}

// NativePipeline is RunTogether on a driver's own connection, with each call as the query at its place. It may decline, as a Native may.
type NativePipeline func(ctx context.Context, conn any, calls []*Call, queries []string) (done int, err error)

// pipelines is by the import path of the driver.
var pipelines = map[string]NativePipeline{}

// RegisterPipeline is as [RegisterNative].
func RegisterPipeline(of driver.Driver, pipeline NativePipeline) { pipelines[packageOf(of)] = pipeline }

func (p *pgxPool) Pipelines() bool { return p.pipeline != nil }

// RunTogether sends only statements that have worked before. Whatever goes wrong is then mended, or reported, by Run.
func (p *pgxPool) RunTogether(ctx context.Context, calls []*Call) (done int, err error) {
	queries := make([]string, len(calls))
	for i, c := range calls {
		s := p.statements.get(c.SQL)
		if s == nil {
			return 0, nil
		}
		defer s.release()
		if c.OneShot || !s.proven.Load() {
			return 0, nil
		}
		queries[i] = s.sql
		args := c.Args
		defer func() { c.Args = args }()
		c.Args = numbersAsText(args, s.integersAsText)
	}
	_, err = p.conn.shortcut.on(ctx, func(raw any) (err error) {
		done, err = p.pipeline(ctx, raw, calls, queries)
		return err
	})
	return done, err
}

// HasWaitedEnough reports whether the server has ended a statement for taking too long, so that it must not run again.
func HasWaitedEnough(err error) bool {
	const queryCanceled, lockNotAvailable = "57014", "55P03"
	var fromServer interface{ SQLState() string }
	return errors.As(err, &fromServer) && (fromServer.SQLState() == queryCanceled || fromServer.SQLState() == lockNotAvailable)
}
