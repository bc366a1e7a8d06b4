package value

import (
	"encoding/hex"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/mem"
)

// Setter stores drivers' values in one field of a struct. It is compiled once and is safe for concurrent use.
type Setter struct {
	offset uintptr
	// basic is the kind of a field that the setter writes directly, where Struct stands for time.Time.
	// It is Invalid for a field whose values all go to bun's scanner.
	basic   reflect.Kind
	pointer bool

	typ            reflect.Type
	kind           Kind
	scan           schema.ScannerFunc
	msgpack        bool
	refusesNumbers bool
	// locate replaces offset for a field behind an embedded pointer.
	locate func(row mem.Ptr, allocate bool) reflect.Value
}

// SetterOf compiles the setter for a field of the struct type owner.
func SetterOf(owner reflect.Type, f *schema.Field) *Setter {
	s := BareSetterOf(f)
	offset, direct := fields.Offset(owner, f.Index)
	s.offset = offset
	if !direct {
		s.basic = reflect.Invalid
		s.locate = func(row mem.Ptr, allocate bool) reflect.Value {
			if allocate {
				return f.Value(row.Value(owner))
			}
			field, _ := row.Value(owner).FieldByIndexErr(f.Index)
			return field
		}
	}
	return s
}

// BareSetterOf compiles a setter for a variable of the field's type. The row that it is given is that variable's address.
func BareSetterOf(f *schema.Field) *Setter {
	s := &Setter{typ: f.StructField.Type, pointer: f.IsPtr, kind: KindOfField(f), scan: f.Scan, msgpack: f.Tag.HasOption("msgpack")}
	if isPlain(f) {
		s.basic = f.IndirectType.Kind()
	}
	return s
}

var scalarSetters sync.Map // reflect.Type → *Setter

// ScalarSetter returns the setter for a variable of type t. The row that it is given is that variable's address.
func ScalarSetter(t reflect.Type) *Setter {
	if s, ok := scalarSetters.Load(t); ok {
		return s.(*Setter)
	}
	s := &Setter{typ: t, pointer: t.Kind() == reflect.Pointer, kind: KindOf(t), scan: schema.Scanner(t)}
	if isPlainType(Indirect(t)) {
		s.basic = Indirect(t).Kind()
	}
	if t.Kind() == reflect.Interface {
		s = DecodingSetter(t, Other.Decoder())
	}
	scalarSetters.Store(t, s)
	return s
}

// At returns the setter of a scalar for one that lies so far into its row.
func (s *Setter) At(offset uintptr) *Setter {
	moved := *s
	moved.offset = offset
	return &moved
}

// Expands reports whether the field may hold a document as maps, slices or structs, which take more than its text.
func (s *Setter) Expands() bool {
	t := Indirect(s.typ)
	isFlat := t.Kind() == reflect.String || t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8
	return s.basic == reflect.Invalid && !isFlat
}

// Set stores src in the row. NULL stores the zero value.
func (s *Setter) Set(row mem.Ptr, src any) error {
	switch x := src.(type) {
	case int64:
		if s.SetInt(row, x) {
			return nil
		}
	case string:
		if s.SetText(row, x) {
			return nil
		}
	case float64:
		if s.SetFloat(row, x) {
			return nil
		}
	case nil:
		if s.pointer && s.locate == nil {
			*mem.As[*byte](row.Add(s.offset)) = nil
			return nil
		}
	}
	if s.basic == reflect.Invalid {
		return s.setByBun(row, src)
	}
	if src == nil {
		row.Add(s.offset).Value(s.typ).SetZero()
		return nil
	}
	return s.setConverted(row, src)
}

// store writes v, or for a pointer field the address of a copy. It returns true, for the Set methods to pass on.
func store[T any](s *Setter, row mem.Ptr, v T) bool {
	if s.pointer {
		held := new(T)
		*held = v
		*mem.As[*T](row.Add(s.offset)) = held
	} else {
		*mem.As[T](row.Add(s.offset)) = v
	}
	return true
}

func storeInt[T int | int8 | int16 | int32 | uint | uint8 | uint16 | uint32 | uint64](s *Setter, row mem.Ptr, n int64) bool {
	narrowed := T(n)
	if fits := int64(narrowed) == n && (narrowed < 0) == (n < 0); !fits {
		return false
	}
	return store(s, row, narrowed)
}

// SetInt stores n if the field is an integer that can hold it, and reports whether it did.
func (s *Setter) SetInt(row mem.Ptr, n int64) bool {
	switch s.basic {
	case reflect.Int64:
		return store(s, row, n)
	case reflect.Int:
		return storeInt[int](s, row, n)
	case reflect.Int32:
		return storeInt[int32](s, row, n)
	case reflect.Int16:
		return storeInt[int16](s, row, n)
	case reflect.Int8:
		return storeInt[int8](s, row, n)
	case reflect.Uint64:
		return storeInt[uint64](s, row, n)
	case reflect.Uint:
		return storeInt[uint](s, row, n)
	case reflect.Uint32:
		return storeInt[uint32](s, row, n)
	case reflect.Uint16:
		return storeInt[uint16](s, row, n)
	case reflect.Uint8:
		return storeInt[uint8](s, row, n)
	default:
		return false
	}
}

// SetText stores text if the field is a string, and reports whether it did.
func (s *Setter) SetText(row mem.Ptr, text string) bool {
	if s.basic != reflect.String {
		return false
	}
	return store(s, row, text)
}

// SetFloat stores f if the field is a float that can hold it, and reports whether it did.
func (s *Setter) SetFloat(row mem.Ptr, f float64) bool {
	switch s.basic {
	case reflect.Float64:
		return store(s, row, f)
	case reflect.Float32:
		if overflows := math.IsInf(float64(float32(f)), 0) && !math.IsInf(f, 0); overflows {
			return false
		}
		return store(s, row, float32(f))
	default:
		return false
	}
}

// SetFromText stores a number that a driver returned as text, and reports whether it did. It keeps no part of text.
func (s *Setter) SetFromText(row mem.Ptr, text string) bool {
	switch s.basic {
	case reflect.Float32, reflect.Float64:
		f, err := strconv.ParseFloat(text, 64)
		return err == nil && s.SetFloat(row, f)
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64,
		reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		n, err := strconv.ParseInt(text, 10, 64)
		return err == nil && s.SetInt(row, n)
	default:
		return false
	}
}

func (s *Setter) setConverted(row mem.Ptr, src any) (err error) {
	var stored bool
	switch s.basic {
	case reflect.String:
		stored = store(s, row, ToText(src))
	case reflect.Struct:
		var t time.Time
		t, err = s.toTime(src)
		stored = err == nil && store(s, row, t)
	case reflect.Bool:
		var b bool
		b, err = toBool(src)
		stored = err == nil && store(s, row, b)
	case reflect.Float32, reflect.Float64:
		var f float64
		f, err = toFloat(src)
		stored = err == nil && s.SetFloat(row, f)
	case reflect.Slice, reflect.Array:
		var b []byte
		b, err = toBytes(src)
		stored = err == nil && s.setBytes(row, b)
	case reflect.Uint64, reflect.Uint:
		var n uint64
		n, err = toUint(src)
		stored = err == nil && s.setUint(row, n)
	default:
		var n int64
		n, err = toInt(src)
		stored = err == nil && s.SetInt(row, n)
	}
	if err == nil && !stored {
		err = fmt.Errorf("%.40s does not fit %s", ToText(src), s.typ)
	}
	return err
}

// RefuseNumbersForTimes is for a database that has a type for times. Call it before the setter is used.
func (s *Setter) RefuseNumbersForTimes() { s.refusesNumbers = true }

func (s *Setter) toTime(src any) (time.Time, error) {
	switch src.(type) {
	case int64, float64:
		if s.refusesNumbers {
			return time.Time{}, cannotRead(src, "a time")
		}
	}
	return toTime(src)
}

func (s *Setter) setUint(row mem.Ptr, n uint64) bool {
	switch {
	case s.basic == reflect.Uint64:
		return store(s, row, n)
	case n <= math.MaxUint:
		return store(s, row, uint(n))
	}
	return false
}

func (s *Setter) setBytes(row mem.Ptr, b []byte) bool {
	if s.basic == reflect.Slice {
		return store(s, row, b)
	}
	array := reflect.New(Indirect(s.typ))
	if array.Elem().Len() != len(b) {
		return false
	}
	copy(array.Elem().Bytes(), b)
	if !s.pointer {
		array = array.Elem()
	}
	row.Add(s.offset).Value(s.typ).Set(array)
	return true
}

func (s *Setter) setByBun(row mem.Ptr, src any) (err error) {
	// A panic would leave database/sql's rows locked.
	defer fault.Recover(&err)
	var field reflect.Value
	if s.locate == nil {
		field = row.Add(s.offset).Value(s.typ)
	} else {
		field = s.locate(row, src != nil)
	}
	if !field.IsValid() {
		return nil // a NULL for a field behind a nil embedded pointer
	}
	if s.scan == nil {
		return fmt.Errorf("nothing can be read into a %s", s.typ)
	}
	// A pointer or map that is already there may be shared with the caller's copy of the row.
	switch field.Kind() {
	case reflect.Pointer, reflect.Map, reflect.Slice, reflect.Interface:
		field.SetZero()
	default:
	}
	return s.scan(field, s.forScanner(src))
}

// forScanner evens out what drivers return for the same stored value.
func (s *Setter) forScanner(src any) any {
	if s.kind == Time && src != nil {
		if t, err := s.toTime(src); err == nil {
			return t
		}
	}
	if s.kind == Other && isUnsetAddress(Indirect(s.typ), src) {
		return nil
	}
	if s.msgpack {
		// Outside PostgreSQL, bun stores its hexadecimal literal as text.
		if text, ok := textOf(src); ok && strings.HasPrefix(text, `\x`) {
			if b, err := hex.DecodeString(text[2:]); err == nil {
				return b
			}
		}
	}
	if s.kind == JSON && s.typ.Kind() != reflect.String {
		switch src.(type) {
		case int64, float64: // SQLite turns the JSON text 5 into a number
			return ToText(src)
		}
	}
	if s.typ.Kind() == reflect.Interface {
		return Own(src)
	}
	return src
}
