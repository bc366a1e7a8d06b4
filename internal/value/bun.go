package value

import (
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/fault"
)

// captureMark is what capture writes in place of a literal. No real literal is a lone NUL.
const captureMark = "\x00"

// capture is a bun dialect that keeps the value which it is asked to write as SQL.
type capture struct {
	schema.Dialect
	value any
}

func (c *capture) keep(b []byte, v any) []byte {
	c.value = v
	return append(b, captureMark...)
}

func (c *capture) AppendString(b []byte, s string) []byte  { return c.keep(b, s) }
func (c *capture) AppendJSON(b, text []byte) []byte        { return c.keep(b, string(text)) }
func (c *capture) AppendBytes(b, data []byte) []byte       { return c.keep(b, data) }
func (c *capture) AppendBool(b []byte, v bool) []byte      { return c.keep(b, v) }
func (c *capture) AppendTime(b []byte, t time.Time) []byte { return c.keep(b, t) }

// viaBun has bun write v as a literal and returns the literal's value, so that rare types are stored as bun stores them.
func viaBun(write schema.AppenderFunc, v reflect.Value, base schema.Dialect, binary bool) (encoded any, err error) {
	defer fault.Recover(&err)
	if write == nil {
		return nil, fmt.Errorf("a %s cannot be stored", v.Type())
	}
	if !binary {
		if isZeroAddress(v) {
			return nil, nil // bun would write a text that it cannot read back
		}
		if err := checkNestedText(v, 0); err != nil {
			return nil, err
		}
	}
	c := &capture{Dialect: base}
	literal := string(write(schema.NewQueryGen(c), nil, v))
	if literal != captureMark && strings.Contains(literal, captureMark) {
		// The dialect was asked for the items of an array, and not for the whole value.
		literal = string(write(schema.NewQueryGen(base), nil, v))
	}
	switch {
	case literal == captureMark:
		return Encode(c.value)
	case literal == "NULL":
		return nil, nil
	case strings.HasPrefix(literal, "?!("): // bun reports an error by writing it into the SQL
		return nil, errors.New(strings.TrimSuffix(literal[len("?!("):], ")"))
	case binary:
		return hex.DecodeString(strings.TrimPrefix(strings.Trim(literal, "'"), `\x`))
	}
	if encoded, ok := parseLiteral(strings.TrimSpace(literal)); ok {
		return Encode(encoded)
	}
	return nil, fmt.Errorf("a %s writes SQL and not a value, so it cannot be bound; give it a Value method", v.Type())
}

// isZeroAddress reports whether v is a network address, such as a net.IP, that is not set.
func isZeroAddress(v reflect.Value) bool {
	kind, known := kindOfType[v.Type()]
	return known && kind == Other && v.IsZero()
}

// parseLiteral reads one SQL string or number. It reports false for any other SQL.
func parseLiteral(literal string) (any, bool) {
	if len(literal) >= 2 && literal[0] == '\'' && literal[len(literal)-1] == '\'' {
		inner := literal[1 : len(literal)-1]
		hasLoneQuote := strings.Contains(strings.ReplaceAll(inner, "''", ""), "'")
		return strings.ReplaceAll(inner, "''", "'"), !hasLoneQuote
	}
	if n, err := strconv.ParseInt(literal, 10, 64); err == nil {
		return n, true
	}
	if n, err := strconv.ParseUint(literal, 10, 64); err == nil {
		return n, true
	}
	f, err := strconv.ParseFloat(literal, 64)
	return f, err == nil
}

// deepestChecked is how many levels checkNestedText descends. Without a bound it would never finish with a value that
// contains itself. The JSON encoder refuses such a value afterwards.
const deepestChecked = 8

// checkNestedText looks inside arrays and JSON documents, whose encoders replace or drop bad text.
func checkNestedText(v reflect.Value, depth int) (err error) {
	visit := func(inner reflect.Value) {
		if err == nil && depth < deepestChecked {
			err = checkNestedText(inner, depth+1)
		}
	}
	switch v.Kind() {
	case reflect.String:
		return checkGoString(v.String())
	case reflect.Pointer, reflect.Interface:
		visit(v.Elem())
	case reflect.Slice, reflect.Array:
		if v.Type().Elem().Kind() == reflect.Uint8 {
			return nil // bytes are not text
		}
		for i := range v.Len() {
			visit(v.Index(i))
		}
	case reflect.Map:
		for key, item := range v.Seq2() {
			visit(key)
			visit(item)
		}
	case reflect.Struct:
		for field, item := range v.Fields() {
			if field.IsExported() && field.Tag.Get("json") != "-" {
				visit(item)
			}
		}
	default:
	}
	return err
}
