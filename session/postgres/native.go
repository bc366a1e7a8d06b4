package postgres

import (
	"context"
	"database/sql/driver"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/scan"
)

// This file reads rows through pgx's own interface, straight from the bytes that the server sent. Each value comes out as
// package stdlib would return it, since cursors and cache entries hold those.

// binaryTypes are those that stdlib reads in binary. Every other type arrives as text.
var binaryTypes = pgx.QueryResultFormatsByOID{
	pgtype.BoolOID: 1, pgtype.ByteaOID: 1,
	pgtype.Int2OID: 1, pgtype.Int4OID: 1, pgtype.Int8OID: 1, pgtype.Float4OID: 1, pgtype.Float8OID: 1,
	pgtype.OIDOID: 1, pgtype.CIDOID: 1, pgtype.XIDOID: 1,
	pgtype.DateOID: 1, pgtype.TimestampOID: 1, pgtype.TimestamptzOID: 1,
}

const idle = 'I' // the status of a connection outside any transaction

// runNatively is a drivers.Native.
func runNatively(ctx context.Context, raw any, c *drivers.Call, query string, inTx bool) error {
	wrapped, ok := raw.(*stdlib.Conn)
	if !ok {
		return drivers.ErrDeclined
	}
	conn := wrapped.Conn()
	if conn.IsClosed() || inTx && conn.PgConn().TxStatus() == idle {
		return drivers.ErrDeclined
	}
	muted := muteAlarm(conn.PgConn(), query, c.Args)
	defer muted.restore()
	if c.Consumer == nil {
		tag, err := conn.Exec(ctx, query, c.Args...)
		if err == nil {
			c.Result = driver.RowsAffected(tag.RowsAffected())
		}
		return asBadConnIfUnsent(err)
	}
	opened, err := conn.Query(ctx, query, append([]any{binaryTypes}, c.Args...)...)
	if err != nil {
		return asBadConnIfUnsent(err)
	}
	defer opened.Close()
	r := &rows{source: opened, types: conn.TypeMap(), hasFirst: opened.Next()} // a failed statement has no columns to show
	if err := opened.Err(); err != nil {
		return err
	}
	r.fields = opened.FieldDescriptions()
	if !c.Take(ctx, r) {
		return nil
	}
	opened.Close()
	return opened.Err()
}

func asBadConnIfUnsent(err error) error {
	if err != nil && pgconn.SafeToRetry(err) {
		return driver.ErrBadConn
	}
	return err
}

// source is a result as the server sent it.
type source interface {
	Next() bool
	RawValues() [][]byte
}

// rows is a scan.Typed.
type rows struct {
	source
	types    *pgtype.Map
	fields   []pgconn.FieldDescription
	hasFirst bool      // the first row has been fetched, and Next has not said so yet
	decoders []decoder // for each column that has needed one
}

func (r *rows) Width() int { return len(r.fields) }

func (r *rows) Next() bool {
	if r.hasFirst {
		r.hasFirst = false
		return true
	}
	return r.source.Next()
}

func (r *rows) Columns() ([]scan.Column, error) {
	columns := make([]scan.Column, len(r.fields))
	for i, f := range r.fields {
		columns[i] = scan.Column{Name: f.Name, SQLType: strconv.FormatUint(uint64(f.DataTypeOID), 10)}
		if known, ok := r.types.TypeForOID(f.DataTypeOID); ok {
			columns[i].SQLType = strings.ToUpper(known.Name)
		}
	}
	return columns, nil
}

func (r *rows) ReadRow(sink scan.Sink) error {
	for i, src := range r.RawValues() {
		if err := r.read(sink, i, src); err != nil {
			return err
		}
	}
	return nil
}

//nolint:gosec // an integer is sent as its bits
func (r *rows) read(sink scan.Sink, i int, src []byte) error {
	f := &r.fields[i]
	oid := f.DataTypeOID
	switch {
	case src == nil:
		return sink.Value(i, nil)
	case f.Format != pgtype.BinaryFormatCode:
		if isString(oid) {
			return sink.Text(i, src)
		}
	case oid == pgtype.Int8OID && len(src) == 8:
		return sink.Int(i, int64(binary.BigEndian.Uint64(src)))
	case oid == pgtype.Int4OID && len(src) == 4:
		return sink.Int(i, int64(int32(binary.BigEndian.Uint32(src))))
	case oid == pgtype.Float8OID && len(src) == 8:
		return sink.Float(i, math.Float64frombits(binary.BigEndian.Uint64(src)))
	}
	if r.decoders == nil {
		r.decoders = make([]decoder, len(r.fields))
	}
	if r.decoders[i] == nil {
		r.decoders[i] = decoderFor(r.types, f)
	}
	v, err := r.decoders[i](src)
	if err != nil {
		return fmt.Errorf("convert field %d failed: %w", i, err)
	}
	return sink.Value(i, v)
}
