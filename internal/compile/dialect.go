package compile

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/bits"
	"strconv"
	"time"

	"github.com/uptrace/bun/dialect"
	"github.com/uptrace/bun/dialect/feature"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Dialect is one database's SQL.
type Dialect struct {
	syntax
	Name dialect.Name
	// Returning is true where an INSERT can return what it stored.
	Returning bool
}

// syntax is what differs between databases. Values given to it are encoded, and those in lists are not NULL.
type syntax interface {
	quote() byte
	marker() string // "?", or what stands before a parameter's number
	mostArgs() int
	// argument returns what the driver is given for a value.
	argument(v any) any
	// typed binds a value that is compared or computed with an expression of the given kind.
	typed(c *compiler, v any, kind value.Kind)
	// literal binds a value so that it acts as it would if it were written into raw SQL.
	literal(c *compiler, v any)
	// comparable writes an operand for comparing and sorting.
	comparable(c *compiler, op operand)
	byInstant(op operand) bool
	// cursorValue is a template for reading a sort key exactly, or "" if the operand does as it is.
	cursorValue(op operand) string
	function(op tree.Op, kind value.Kind) string
	division(kind value.Kind) string
	match(c *compiler, op operand, p pattern)
	in(c *compiler, op operand, values []any)
	// inTuples tests several columns at once. The values are given row by row.
	inTuples(c *compiler, ops []operand, values []any)
	rawIn(c *compiler, values []any, negated bool)
	nullsSortLast() bool
	sortKey(c *compiler, key sortKey)
	page(c *compiler, w window, ordered bool)
	lockHint(c *compiler, lock tree.Lock)
	lockClause(c *compiler, lock tree.Lock, root *source)
}

// NewDialect returns the SQL for a bun dialect. With uniformTimes, SQLite compares times as text.
func NewDialect(d schema.Dialect, uniformTimes bool) (*Dialect, error) {
	result := &Dialect{Name: d.Name(), Returning: d.Features().Has(feature.InsertReturning | feature.Output)}
	switch d.Name() {
	case dialect.SQLite:
		result.syntax = sqlite{uniformTimes: uniformTimes}
	case dialect.PG:
		result.syntax = postgres{}
	case dialect.MySQL:
		// Bun asks the server what it is, and gives only MariaDB this feature.
		result.syntax = mysql{mariaDB: d.Features().Has(feature.CreateIndexIfNotExists)}
	case dialect.MSSQL:
		result.syntax = sqlServer{}
	default:
		return nil, fmt.Errorf("sesame: the dialect %s is not supported", d.Name())
	}
	return result, nil
}

func (d *Dialect) isPostgres() bool { return d.Name == dialect.PG }

// MostArgs returns how many values one statement can bind.
func (d *Dialect) MostArgs() int { return d.mostArgs() }

// standard is what most databases agree on.
type standard struct{}

// bunTimeLayout is how bun writes a time, always in UTC.
const bunTimeLayout = "2006-01-02 15:04:05.999999-07:00"

func (standard) quote() byte                        { return '"' }
func (standard) marker() string                     { return "?" }
func (standard) literal(c *compiler, v any)         { c.param(v) }
func (standard) comparable(c *compiler, op operand) { c.write(op) }
func (standard) byInstant(operand) bool             { return false }
func (standard) cursorValue(operand) string         { return "" }
func (standard) division(value.Kind) string         { return " / " }
func (standard) nullsSortLast() bool                { return false }
func (standard) lockHint(*compiler, tree.Lock)      {}

func (standard) argument(v any) any {
	switch x := v.(type) {
	case time.Time:
		return x.UTC().Format(bunTimeLayout)
	case uint64:
		return strconv.FormatUint(x, 10)
	}
	return v
}

var standardFunctions = map[tree.Op]string{
	tree.Lower: "LOWER(§)", tree.Upper: "UPPER(§)", tree.Trim: "TRIM(§)", tree.Length: "CHAR_LENGTH(§)", tree.Random: "RANDOM()",
	tree.Count: "COUNT(§)", tree.Sum: "SUM(§)", tree.Avg: "AVG(§)", tree.Min: "MIN(§)", tree.Max: "MAX(§)",
}

func (standard) function(op tree.Op, _ value.Kind) string { return standardFunctions[op] }

func (standard) sortKey(c *compiler, key sortKey) {
	c.plainSortKey(key)
	c.text([...]string{"", " NULLS FIRST", " NULLS LAST"}[key.nulls])
}

// emulatedSortKey is for databases that sort NULL first and have no NULLS clause.
func (c *compiler) emulatedSortKey(key sortKey) {
	if key.nulls == tree.NullsLast && !key.desc {
		c.template("CASE WHEN § IS NULL THEN 1 ELSE 0 END, ", key.operand)
	} else if key.nulls == tree.NullsFirst && key.desc {
		c.template("CASE WHEN § IS NULL THEN 0 ELSE 1 END, ", key.operand)
	}
	c.plainSortKey(key)
}

func (c *compiler) plainSortKey(key sortKey) {
	if key.template != "" {
		c.template(key.template, key.operand)
	} else {
		c.dialect.comparable(c, key.operand)
	}
	if key.desc {
		c.text(" DESC")
	}
}

// limitOffset writes LIMIT and OFFSET. Unlimited is what LIMIT needs when there is only an offset.
func (c *compiler) limitOffset(w window, unlimited, suffix string) {
	switch {
	case w.fixed > 0:
		c.text(" LIMIT ")
		c.number(w.fixed)
	case w.limited:
		c.text(" LIMIT ")
		c.param(int64(w.take))
		c.text(suffix)
	case w.skip > 0:
		c.text(unlimited)
	}
	if w.skip > 0 {
		c.text(" OFFSET ")
		c.param(int64(w.skip))
		c.text(suffix)
	}
}

func (c *compiler) waitPolicy(lock tree.Lock) {
	if lock&tree.NoWait != 0 {
		c.text(" NOWAIT")
	} else if lock&tree.SkipLocked != 0 {
		c.text(" SKIP LOCKED")
	}
}

func inKeyword(negated bool) string {
	if negated {
		return " NOT IN ("
	}
	return " IN ("
}

// longestKeptList is the longest list whose statement stays prepared.
const longestKeptList = 1024

func paddedLength(n int) int { return 1 << bits.Len(uint(n-1)) }

// paddedList writes n items, and repeats the last up to a power of two, so that few statements serve all lengths.
func (c *compiler) paddedList(n int, item func(i int)) {
	for i := range paddedLength(n) {
		c.separate(i, ", ")
		item(min(i, n-1))
	}
	c.oneShot = c.oneShot || n > longestKeptList
}

// jsonList binds values as one JSON array, of arrays if width is above 1. Bytes become hexadecimal text.
func (c *compiler) jsonList(values []any, width int) {
	b := append(make([]byte, 0, 2+8*len(values)), '[')
	for i, v := range values {
		if i > 0 {
			b = append(b, ',')
		}
		if width > 1 && i%width == 0 {
			b = append(b, '[')
		}
		switch x := v.(type) {
		case int64:
			b = strconv.AppendInt(b, x, 10)
		case []byte:
			b = append(hex.AppendEncode(append(b, '"'), x), '"')
		case time.Time:
			b = append(x.UTC().AppendFormat(append(b, '"'), c.jsonTimeLayout()), '"')
		default:
			text, err := json.Marshal(v)
			if err != nil {
				c.fail(fault.New(fault.ErrInvalidValue, "an item of a list cannot be bound: %w", err))
			}
			b = append(b, text...)
		}
		if width > 1 && i%width == width-1 {
			b = append(b, ']')
		}
	}
	c.param(string(append(b, ']')))
}

func (c *compiler) jsonTimeLayout() string {
	if c.dialect.Name == dialect.SQLite {
		return bunTimeLayout
	}
	return "2006-01-02 15:04:05.999999"
}

// allAre reports whether every value that is not NULL is a T.
func allAre[T any](values []any) bool {
	for _, v := range values {
		if _, ok := v.(T); !ok && v != nil {
			return false
		}
	}
	return true
}

// tupleColumn returns column i of values that are given row by row.
func tupleColumn(values []any, width, i int) []any {
	column := make([]any, 0, len(values)/width)
	for ; i < len(values); i += width {
		column = append(column, values[i])
	}
	return column
}

func (c *compiler) tuple(ops []operand) {
	c.text("(")
	for i, op := range ops {
		c.separate(i, ", ")
		c.dialect.comparable(c, op)
	}
	c.text(")")
}

// isNumberText reports whether v is an exact number that travels as text.
func isNumberText(v any, kind value.Kind) bool {
	_, isText := v.(string)
	return isText && kind.IsNumber()
}
