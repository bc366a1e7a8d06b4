package engine

import (
	"context"
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/engine/tablecache"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// cachedDatabase answers the cache's questions: on the primary, outside any transaction, and unseen by query hooks.
type cachedDatabase struct{ *Engine }

// Identity asks the database who it is, because two URLs can name one database and one URL two.
func (e cachedDatabase) Identity(ctx context.Context) (id tablecache.Identity, err error) {
	if err := askRow(ctx, e.db.DB, e.dialect.IdentityQuery, nil, &id.Database, &id.Instance); err != nil {
		return id, e.classify(ctx, err)
	}
	e.warnIfNodeLags(ctx)
	id.DatabasePart = e.dialect.DatabasePart
	if !e.dialect.IdentityIsFile {
		return id, nil
	}
	if id.Database == "" { // in memory
		id.Instance = rand.Text()
	}
	host, _ := os.Hostname()
	return tablecache.Identity{Database: filepath.Base(id.Database), Instance: host + " " + id.Instance}, nil
}

func (e cachedDatabase) Links(ctx context.Context, database string) (*catalog.Links, error) {
	links, err := catalog.ReadLinks(ctx, e.db.DB, e.dialect.Name, database)
	if isKind(err, drivers.ErrSchemaChanged) {
		return nil, err // classify would make the cache forget the schema, and ask again for each read
	}
	return links, e.classify(ctx, err)
}

// formerHostTime is how long a statement may go on running on a host that the pool has left. No other host shows it.
// MySQL waits 50 seconds for a lock.
const formerHostTime = time.Minute

// Writers shows none if the database cannot tell, or refuses to.
func (e cachedDatabase) Writers(ctx context.Context) ([]tablecache.Writer, error) {
	if e.dialect.WritersQuery == "" {
		return nil, nil
	}
	writers, err := e.askWriters(ctx)
	if e.lastMove != nil && time.Since(e.lastMove()) < formerHostTime { // after the question, which may cause the move
		return nil, fault.New(fault.ErrUnavailable, "the host that the session has left may still be writing")
	}
	if drivers.IsFromServer(err) && !isKind(err, fault.ErrUnavailable) && fault.ContextError(ctx) == nil {
		return nil, nil
	}
	return writers, err
}

func (e cachedDatabase) askWriters(ctx context.Context) (writers []tablecache.Writer, err error) {
	rows, err := e.db.DB.QueryContext(ctx, e.dialect.WritersQuery)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var id, table string
		if err := rows.Scan(&id, &table); err != nil {
			return nil, err
		}
		writers = append(writers, tablecache.Writer{ID: id, Table: model.CacheName(table)})
	}
	return writers, rows.Err()
}

// readyToInvalidate comes before a write, so that the invalidation after it needs no connection: there may be none to have.
// It fails only if the write would, which is then not in doubt.
func (e *Engine) readyToInvalidate(ctx context.Context) error {
	if e.cache == nil {
		return nil
	}
	if err := fault.ContextError(ctx); err != nil {
		return e.classify(ctx, err)
	}
	if err := e.cache.Identify(ctx); fault.ContextError(ctx) != nil || errors.Is(err, fault.ErrUnavailable) {
		return err
	}
	return nil
}

// invalidateAfter follows a write or a commit, whatever its error.
func (e *Engine) invalidateAfter(ctx context.Context, written []string, err error) {
	if isInDoubt(ctx, err) {
		e.cache.Doubt(ctx, written)
	}
	e.cache.InvalidateOrReport(ctx, written)
}

// isInDoubt reports whether a write that returned err may have happened, or may be still to happen.
func isInDoubt(ctx context.Context, err error) bool {
	if err == nil || errors.Is(err, errDemoted) || drivers.IsNotReady(err) {
		return false
	}
	gaveUp := fault.ContextError(ctx) != nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	return gaveUp || isKind(err, fault.ErrUnavailable)
}
