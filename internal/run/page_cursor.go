package run

import (
	"context"
	"errors"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/run/cursor"
)

// A cursor holds the sort values of a page's last row. Where those are too long for a URL it holds their digests, and the
// next call reads them from the row again. In case that row has changed by then, the cursor also has a fallback: short
// values that sort between the two pages if there are any, or else the digests of the next page's first row.

// writeCursor returns the cursor of the page that begins at a boundary.
func (r *Run) writeCursor(into reflect.Type, b *boundary) (string, error) {
	whole, err := cursor.Encode(cursor.Cursor{Position: &b.last})
	if err != nil || len(whole) <= cursor.Longest {
		return whole, err
	}
	position := cursor.Abridge(b.last)
	if !cursor.IsAbridged(position) { // there are many values, but no long one
		return whole, nil
	}
	fallback, err := r.fallbackFor(into, b)
	if err != nil {
		return "", err
	}
	abridged, err := cursor.Encode(cursor.Cursor{Position: position, Fallback: fallback})
	if err != nil || len(abridged) < len(whole) {
		return abridged, err
	}
	return whole, nil
}

func (r *Run) fallbackFor(into reflect.Type, b *boundary) (*compile.Position, error) {
	atFirst := cursor.Abridge(b.first)
	atFirst.Inclusive = true
	if !cursor.IsAbridged(atFirst) {
		return atFirst, nil
	}
	// A prefix sorts before its value. So the first may lie between the rows in an ascending order, and the second in a
	// descending one. Only the database can tell, by its collation.
	for _, between := range []*compile.Position{cursor.Cut(b.first, b.keyset), cursor.Cut(b.last, b.keyset)} {
		if between == nil {
			continue
		}
		following, err := r.rowAfter(into, between)
		if errors.Is(err, fault.ErrInvalidValue) { // the column is not of the type that its field suggests
			break
		}
		if err != nil {
			return nil, err
		}
		if reflect.DeepEqual(following, b.first.Values) {
			return between, nil
		}
	}
	return atFirst, nil
}

// rowAfter returns the sort values of the row that follows a position, or nil.
// If the database refuses the position, the context's transaction can go on.
func (r *Run) rowAfter(into reflect.Type, p *compile.Position) (values []any, err error) {
	outside := r.env.Context
	defer func() { r.env.Context = outside }()
	read := func(ctx context.Context) error {
		r.env.Context = ctx
		rows, err := r.sortValues(into, p, 0, 1)
		if len(rows) > 0 {
			values = rows[0]
		}
		return err
	}
	if r.engine.Dialect().ErrorFailsTx && r.engine.Tx(outside) != nil {
		err = r.engine.InTx(outside, read, engine.TxOptions{Exclusive: true})
	} else {
		err = read(outside)
	}
	return values, err
}

// readCursor returns the position that a cursor stands for.
func (r *Run) readCursor(into reflect.Type, text string) (*compile.Position, error) {
	c, err := cursor.Decode(text)
	if err != nil || c.Fallback == nil {
		return c.Position, err
	}
	for _, p := range []*compile.Position{c.Position, c.Fallback} {
		restored, err := r.restore(into, p)
		if err != nil || restored != nil {
			return restored, err
		}
	}
	return nil, fault.New(fault.ErrStaleCursor,
		"the cursor's sort values were too long to keep, and the rows that had them have changed; start again from the first page")
}

// searchBatch is how many rows with long values are held at once.
const searchBatch = 100

// restore finds a position's abridged values among the query's own rows. It returns nil if none has them.
func (r *Run) restore(into reflect.Type, p *compile.Position) (*compile.Position, error) {
	if !cursor.IsAbridged(p) {
		return p, nil
	}
	at := &compile.Position{Order: p.Order, Values: p.Values, Only: true}
	for skip := 0; ; skip += searchBatch {
		rows, err := r.sortValues(into, at, skip, searchBatch)
		for _, row := range rows {
			if restored := cursor.Restore(*p, row); restored != nil {
				return restored, nil
			}
		}
		if err != nil || len(rows) < searchBatch {
			return nil, err
		}
	}
}

// sortValues returns those of the query's rows after a position. The caller never gets these rows, so they are not locked,
// and do not count against the row limit.
func (r *Run) sortValues(into reflect.Type, after *compile.Position, skip, take int) ([][]any, error) {
	q := *r.query
	q.SetTake(take)
	q.Skip = skip
	q.Lock = 0
	result, read, err := r.rowsAfter(q, into, after, r.fetchUnlimited)
	if err != nil {
		return nil, err
	}
	rows := make([][]any, result.Len())
	for i := range rows {
		rows[i] = read.Keyset.PositionOf(result.Keys(i)).Values
	}
	return rows, nil
}
