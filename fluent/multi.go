package fluent

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
)

// Row2 is two values read from one row.
type Row2[A, B any] struct {
	A A
	B B
}

// Row3 is three values read from one row.
type Row3[A, B, C any] struct {
	A A
	B B
	C C
}

// Row4 is four values read from one row.
type Row4[A, B, C, D any] struct {
	A A
	B B
	C C
	D D
}

// Row5 is five values read from one row.
type Row5[A, B, C, D, E any] struct {
	A A
	B B
	C C
	D D
	E E
}

type multiRow interface{ isMultiRow() }

func (Row2[A, B]) isMultiRow()          {}
func (Row3[A, B, C]) isMultiRow()       {}
func (Row4[A, B, C, D]) isMultiRow()    {}
func (Row5[A, B, C, D, E]) isMultiRow() {}

// Split reads each row of a raw statement into the 2 to 5 types of a [Row2], [Row3], [Row4] or [Row5].
//
// Each type after the first starts at the column that at names for it; one name serves for all. Names are searched from
// the right. A type that is a pointer stays nil if all its columns are NULL, as after a left join with no match.
func Split[R multiRow](ctx context.Context, q RawQuery[R], at ...string) ([]R, error) {
	r, err := run.RawChain(q).Start(ctx)
	if err != nil {
		return nil, err
	}
	defer r.End()
	rows := []R{}
	err = r.RawSplit(run.RawChain(q).Raw(), reflect.TypeFor[R](), at, func() mem.Ptr {
		var next R
		rows = append(rows, next)
		return mem.Of(&rows[len(rows)-1])
	})
	if err != nil {
		return nil, err
	}
	return rows, nil
}
