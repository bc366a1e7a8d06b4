package testdb

import (
	"context"
	"sync"

	"github.com/uptrace/bun"
)

// Log is a bun query hook that keeps the SQL that it sees.
type Log struct {
	mu         sync.Mutex
	statements []string
}

// BeforeQuery keeps the statement.
func (l *Log) BeforeQuery(ctx context.Context, event *bun.QueryEvent) context.Context {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.statements = append(l.statements, event.Query)
	return ctx
}

// AfterQuery does nothing.
func (*Log) AfterQuery(context.Context, *bun.QueryEvent) {}

// Take returns the statements since it was last called.
func (l *Log) Take() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	taken := l.statements
	l.statements = nil
	return taken
}
