// Package value converts between Go values and the values that drivers take and return.
package value

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"net"
	"net/netip"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/uptrace/bun/schema"
)

// Kind is how a column's values are stored, whatever their Go type.
type Kind uint8

// The kinds. Other is for types that Sesame knows nothing about.
const (
	Other Kind = iota
	Bool
	Int
	Uint
	Float
	Decimal
	Text
	UUID
	Time
	Bytes
	JSON
	Array
)

var kindNames = [...]string{
	"other", "boolean", "integer", "unsigned integer", "float", "decimal", "text", "uuid", "time", "bytes", "json", "array",
}

func (k Kind) String() string { return kindNames[k] }

// IsInteger reports whether k is Int or Uint.
func (k Kind) IsInteger() bool { return k == Int || k == Uint }

// IsNumber reports whether arithmetic applies to k.
func (k Kind) IsNumber() bool { return k.IsInteger() || k == Float || k == Decimal }

var (
	timeType     = reflect.TypeFor[time.Time]()
	valuerType   = reflect.TypeFor[driver.Valuer]()
	scannerType  = reflect.TypeFor[sql.Scanner]()
	appenderType = reflect.TypeFor[schema.QueryAppender]()
)

var kindOfType = map[reflect.Type]Kind{
	timeType:                           Time,
	reflect.TypeFor[schema.NullTime](): Time,
	reflect.TypeFor[json.RawMessage](): JSON,
	reflect.TypeFor[net.IP]():          Other,
	reflect.TypeFor[net.IPNet]():       Other,
	reflect.TypeFor[netip.Addr]():      Other,
	reflect.TypeFor[netip.Prefix]():    Other,
}

// isUnsetAddress reports whether src is what bun writes for a zero network address, which bun itself cannot read.
func isUnsetAddress(t reflect.Type, src any) bool {
	if t.PkgPath() != "net" && t.PkgPath() != "net/netip" {
		return false
	}
	text, _ := textOf(src)
	return text == "<nil>" || text == "invalid IP" || text == "invalid Prefix"
}

// KindOfField returns the kind of a bun field, from its tag and then its type.
func KindOfField(f *schema.Field) Kind {
	sqlType := strings.ToLower(f.UserSQLType)
	declared := f.Tag.HasOption("type")
	kind := KindOf(f.IndirectType)
	switch {
	case f.Tag.HasOption("msgpack"):
		return Bytes
	case f.Tag.HasOption("hstore"), sqlType == "hstore", f.Tag.HasOption("multirange"):
		return Other
	case kind == JSON && (f.Tag.HasOption("array") || strings.HasSuffix(sqlType, "[]")):
		return Array
	case !declared:
		return kind
	case sqlType == "json", sqlType == "jsonb":
		return JSON
	case sqlType == "uuid" && kind != Bytes:
		return UUID
	case !kind.IsNumber() && (strings.HasPrefix(sqlType, "decimal") || strings.HasPrefix(sqlType, "numeric")):
		return Decimal
	}
	return kind
}

// KindOf returns the kind that bun stores a Go type as.
func KindOf(t reflect.Type) Kind {
	t = Indirect(t)
	if kind, ok := kindOfType[t]; ok {
		return kind
	}
	if inner, ok := Nullable(t); ok {
		return KindOf(inner)
	}
	if implements(t, valuerType) {
		return kindOfValuer(t)
	}
	if implements(t, appenderType) {
		return Other
	}
	return kindOfShape(t)
}

// kindOfShape goes by what the type is made of, and ignores its methods.
func kindOfShape(t reflect.Type) Kind {
	switch t.Kind() {
	case reflect.Bool:
		return Bool
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return Int
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		return Uint
	case reflect.Float32, reflect.Float64:
		return Float
	case reflect.String:
		return Text
	case reflect.Slice, reflect.Array:
		if t.Elem().Kind() == reflect.Uint8 {
			return Bytes
		}
		return JSON
	case reflect.Map, reflect.Struct:
		return JSON
	default:
		return Other
	}
}

var valuerKinds sync.Map // reflect.Type → Kind

func kindOfValuer(t reflect.Type) Kind {
	if kind, ok := valuerKinds.Load(t); ok {
		return kind.(Kind)
	}
	kind := askValuer(t)
	valuerKinds.Store(t, kind)
	return kind
}

// askValuer finds out what a type is stored as, mostly from its zero value.
func askValuer(t reflect.Type) Kind {
	if isDecimalType(t) {
		return Decimal
	}
	stored, err := callValuer(reflect.New(t).Interface().(driver.Valuer))
	if err != nil || stored == nil {
		return Other
	}
	if _, isTime := stored.(time.Time); isTime {
		return Time
	}
	return kindOfShape(reflect.TypeOf(stored))
}

// Nullable returns the type inside sql.NullString and its kin.
func Nullable(t reflect.Type) (reflect.Type, bool) {
	if t.Kind() == reflect.Struct && t.PkgPath() == "database/sql" && strings.HasPrefix(t.Name(), "Null") {
		return t.Field(0).Type, true
	}
	return nil, false
}

// CanHoldNull reports whether a Go type has a value that stands for NULL.
func CanHoldNull(t reflect.Type) bool {
	if _, wrapped := Nullable(t); wrapped {
		return true
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface:
		return true
	case reflect.Struct:
		return strings.HasPrefix(t.Name(), "Null")
	default:
		return false
	}
}

// Indirect returns t, or what it points to.
func Indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// IsScalar reports whether a value of type t is one column and not a row of them.
func IsScalar(t reflect.Type) bool {
	t = Indirect(t)
	_, known := kindOfType[t]
	return known || t.Kind() != reflect.Struct || implements(t, scannerType)
}

// IsList reports whether v is a slice or array of values, and not one value such as a []byte or a driver.Valuer.
func IsList(v reflect.Value) bool {
	if v.Kind() != reflect.Slice && v.Kind() != reflect.Array {
		return false
	}
	t := v.Type()
	isOneValue := t.Elem().Kind() == reflect.Uint8 || implements(t, valuerType) || implements(t, appenderType)
	return !isOneValue
}

func implements(t, iface reflect.Type) bool { return reflect.PointerTo(t).Implements(iface) }

// isPlain reports whether bun stores the field by its basic type alone, with no converter or tag involved.
func isPlain(f *schema.Field) bool {
	if f.Tag.HasOption("msgpack") || f.Tag.HasOption("json_use_number") || KindOfField(f) == JSON {
		return false
	}
	if KindOf(f.IndirectType) == Uint && storesUintAsInt(f.Table.Dialect()) {
		return false
	}
	return isPlainType(f.IndirectType)
}

// storesUintAsInt reports whether a dialect writes large unsigned numbers as negative ones, as pgdialect.WithAppendUintAsInt asks.
func storesUintAsInt(d schema.Dialect) bool { return d.AppendUint64(nil, 1<<63)[0] == '-' }

func isPlainType(t reflect.Type) bool {
	if t == timeType {
		return true
	}
	if _, known := kindOfType[t]; known {
		return false
	}
	if implements(t, valuerType) || implements(t, scannerType) || implements(t, appenderType) {
		return false
	}
	kind := kindOfShape(t)
	return kind != JSON && kind != Other
}
