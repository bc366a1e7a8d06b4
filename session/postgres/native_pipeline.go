package postgres

import (
	"context"
	"reflect"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/mem"
)

// This file sends several reads in one round trip. Pgx's own batches would read more types in binary than package stdlib
// does, so it goes one level lower, with the statements that pgx has prepared. Those are in private fields. If one of
// them has moved, the reads go one by one.

var (
	configField      = privateField[pgx.Conn]("config")
	preparedField    = privateField[pgx.Conn]("statementCache")
	descriptionField = privateField[pgx.Conn]("descriptionCache")
)

func privateField[Owner any](name string) *reflect.StructField {
	if f, ok := reflect.TypeFor[Owner]().FieldByName(name); ok && len(f.Index) == 1 {
		return &f
	}
	return nil
}

// fieldOf returns nil for a field that is not there.
func fieldOf(conn *pgx.Conn, f *reflect.StructField) any {
	if f == nil {
		return nil
	}
	return mem.Of(conn).Add(f.Offset).Value(f.Type).Interface()
}

// statements is one of pgx's caches.
type statements interface {
	Get(sql string) *pgconn.StatementDescription
}

// runTogether is a drivers.NativePipeline.
func runTogether(ctx context.Context, raw any, calls []*drivers.Call, queries []string) (done int, err error) {
	wrapped, ok := raw.(*stdlib.Conn)
	if !ok {
		return 0, drivers.ErrDeclined
	}
	conn := wrapped.Conn()
	batch := batchOf(conn, calls, queries)
	if batch == nil {
		return 0, drivers.ErrDeclined
	}
	results := conn.PgConn().ExecBatch(ctx, batch)
	defer results.Close()
	for i, c := range calls {
		if !results.NextResult() {
			return i, results.Close()
		}
		result := results.ResultReader()
		r := &rows{source: resultSource{result}, types: conn.TypeMap(), fields: result.FieldDescriptions()}
		if !c.Take(ctx, r) {
			return i + 1, nil
		}
		if _, err := result.Close(); err != nil {
			return i, err
		}
		if c.ConsumerErr != nil {
			return i + 1, nil
		}
	}
	return len(calls), nil
}

// batchOf returns nil unless pgx knows each statement on this connection. A tracer would not see a batch of this kind.
func batchOf(conn *pgx.Conn, calls []*drivers.Call, queries []string) *pgconn.Batch {
	config, ok := fieldOf(conn, configField).(*pgx.ConnConfig)
	if !ok || config.Tracer != nil || conn.IsClosed() {
		return nil
	}
	var known statements
	isPrepared := config.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement
	if isPrepared {
		known, _ = fieldOf(conn, preparedField).(statements)
	} else if config.DefaultQueryExecMode == pgx.QueryExecModeCacheDescribe {
		known, _ = fieldOf(conn, descriptionField).(statements)
	}
	if known == nil {
		return nil
	}
	batch := new(pgconn.Batch)
	var bound pgx.ExtendedQueryBuilder
	for i, c := range calls {
		described := known.Get(queries[i])
		if described == nil || bound.Build(conn.TypeMap(), described, c.Args) != nil {
			return nil
		}
		formats := make([]int16, len(described.Fields))
		for column, f := range described.Fields {
			formats[column] = binaryTypes[f.DataTypeOID]
		}
		if isPrepared {
			batch.ExecStatement(described, bound.ParamValues, bound.ParamFormats, formats)
		} else {
			batch.ExecParams(queries[i], bound.ParamValues, described.ParamOIDs, bound.ParamFormats, formats)
		}
	}
	return batch
}

type resultSource struct{ *pgconn.ResultReader }

func (r resultSource) Next() bool          { return r.NextRow() }
func (r resultSource) RawValues() [][]byte { return r.Values() }
