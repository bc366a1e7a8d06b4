package constraint

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file is mostly for PostgreSQL, which names no column when a value does not fit its type.

// misfits returns the columns whose values the database could not take.
func (q *inquiry) misfits() []string {
	r, w := q.report, q.write
	if !q.isAboutOwnTable() {
		return nil
	}
	if c := w.columnOfParameter(r.Parameter); c != nil {
		return []string{c.Name}
	}
	switch {
	case r.Domain != "":
		return q.withDomain()
	case r.Excess == drivers.TooLongToIndex:
		return q.tooLongToIndex()
	case r.Excess == drivers.BeyondCharset:
		return q.withCharacterAbove(unicode.MaxASCII)
	case r.Excess == drivers.BeyondThreeBytes:
		return q.withCharacterAbove(0xFFFF)
	case r.Excess != drivers.NoExcess:
		return q.overSize()
	}
	return nil
}

// withDomain returns the one column that has the error's domain, and a value that it can have refused.
func (q *inquiry) withDomain() (columns []string) {
	for _, domain := range q.constraints(catalog.Domain) {
		if domain.Name == q.report.Domain {
			columns = append(columns, domain.Columns...)
		}
	}
	if len(columns) > 1 {
		isNotNull := q.report.Constraint == ""
		columns = filter(columns, func(column string) bool {
			return q.anyValue(column, func(v any) bool { return (v == nil || isUnknown(v) && q.write.Verb == Insert) == isNotNull }) &&
				(isNotNull || q.write.sets(column))
		})
	}
	if len(columns) != 1 {
		return nil
	}
	return columns
}

// withCharacterAbove returns the column of the statement's only text with such a character.
func (q *inquiry) withCharacterAbove(highest rune) (columns []string) {
	for i, argument := range q.write.Args {
		text, _ := argument.(string)
		if !strings.ContainsFunc(text, func(r rune) bool { return r > highest }) {
			continue
		}
		c := q.write.columnOfParameter(i + 1)
		if c == nil || columns != nil && columns[0] != c.Name {
			return nil
		}
		columns = []string{c.Name}
	}
	return columns
}

func (q *inquiry) anyValue(column string, matches func(v any) bool) bool {
	return slices.ContainsFunc(q.write.rows([]string{column}), func(row []any) bool { return matches(row[0]) })
}

// longForIndex is well under the 2,704 bytes of an index's row, which several columns may share.
const longForIndex = 1000

func (q *inquiry) tooLongToIndex() (columns []string) {
	isLong := func(v any) bool { return len(value.ToText(v)) > longForIndex }
	for _, index := range q.constraints(catalog.Index) {
		if q.report.Constraint == "" || q.report.Constraint == index.Name {
			columns = append(columns, filter(index.Columns, func(column string) bool { return q.anyValue(column, isLong) })...)
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// overSize returns the columns whose values pass their type's size. Failing that, it takes the only column of a type with
// a size whose value cannot be measured here.
func (q *inquiry) overSize() []string {
	var over, unmeasured []string
	for _, t := range q.constraints(catalog.Type) {
		element, isArray := strings.CutSuffix(t.Name, "[]")
		exceeds := sizeTest(element, q.report.Excess)
		if exceeds == nil {
			continue
		}
		for _, column := range filter(t.Columns, q.write.sets) {
			switch {
			case isArray && q.anyValue(column, func(v any) bool { return v != nil }), q.write.Verb == Update && q.anyValue(column, isUnknown):
				unmeasured = append(unmeasured, column)
			case q.anyValue(column, func(v any) bool { return v != nil && isKnown(v) && exceeds(value.ToText(v)) }):
				over = append(over, column)
			}
		}
	}
	if len(over) == 0 && len(unmeasured) == 1 {
		return unmeasured
	}
	return over
}

var (
	sizedText   = regexp.MustCompile(`^(?:character|bit)(?: varying)?\((\d+)\)$`)
	sizedNumber = regexp.MustCompile(`^numeric\((\d+),(-?\d+)\)$`)
	integerBits = map[string]uint{"smallint": 16, "integer": 32, "bigint": 64}
)

// sizeTest returns the test of whether a value passes a type's size in one way, or nil if none can.
func sizeTest(sqlType string, excess drivers.Excess) func(text string) bool {
	if excess == drivers.TooLong {
		size := sizedText.FindStringSubmatch(sqlType)
		if size == nil {
			return nil
		}
		most, _ := strconv.Atoi(size[1])
		return func(text string) bool { return utf8.RuneCountInString(strings.TrimRight(text, " ")) > most }
	}
	if bits, ok := integerBits[sqlType]; ok {
		limit := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), bits-1))
		return numberTest(func(n *big.Rat) bool { return n.Cmp(limit) >= 0 || n.Cmp(new(big.Rat).Neg(limit)) < 0 })
	}
	if size := sizedNumber.FindStringSubmatch(sqlType); size != nil {
		// The least that rounds to one digit too many, as 99.995 for numeric(4,2).
		precision, _ := strconv.Atoi(size[1])
		scale, _ := strconv.Atoi(size[2])
		limit, _ := new(big.Rat).SetString(strings.Repeat("9", precision) + ".5e" + strconv.Itoa(-scale))
		return numberTest(func(n *big.Rat) bool { return n.Abs(n).Cmp(limit) >= 0 })
	}
	if sqlType == "real" {
		return numberTest(func(n *big.Rat) bool {
			f, _ := n.Float32()
			return math.IsInf(float64(f), 0) || f == 0 && n.Sign() != 0
		})
	}
	return nil
}

// numberTest takes a number that is beyond a float64 for too large, without working it out.
func numberTest(exceeds func(*big.Rat) bool) func(string) bool {
	return func(text string) bool {
		f, _ := strconv.ParseFloat(text, 64)
		if f == 0 || math.IsInf(f, 0) {
			return f != 0
		}
		n, ok := new(big.Rat).SetString(text)
		return ok && exceeds(n)
	}
}
