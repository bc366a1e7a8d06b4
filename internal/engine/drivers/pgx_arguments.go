package drivers

import (
	"database/sql/driver"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/value"
)

// numbersAsText leaves it to the server to read floats, and integers too if asked.
// Pgx would cut the fraction off a float for an integer column, and refuses any number for a text column.
func numbersAsText(args []any, integers bool) []any {
	isOwn := false
	for i, arg := range args {
		text, isNumber := numberText(arg, integers)
		if !isNumber {
			continue
		}
		if !isOwn {
			args = slices.Clone(args)
			isOwn = true
		}
		args[i] = text
	}
	return args
}

func numberText(arg any, integers bool) (string, bool) {
	switch x := arg.(type) {
	case float64:
		return value.FloatText(x), true
	case int64:
		if integers {
			return strconv.FormatInt(x, 10), true
		}
	}
	return "", false
}

func hasBytes(args []any) bool {
	return slices.ContainsFunc(args, func(arg any) bool {
		_, isBytes := arg.([]byte)
		return isBytes
	})
}

// pgxExecMode returns a pgx.QueryExecMode, whose type it finds through the driver's map of *pgx.ConnConfig.
// It returns nil if a later pgx has moved that.
func pgxExecMode(d driver.Driver, number int32, name string) any {
	owner := value.Indirect(reflect.TypeOf(d))
	if owner.Kind() != reflect.Struct {
		return nil
	}
	configs, ok := owner.FieldByName("configs")
	if !ok || configs.Type.Kind() != reflect.Map {
		return nil
	}
	config := value.Indirect(configs.Type.Elem())
	if config.Kind() != reflect.Struct {
		return nil
	}
	field, ok := config.FieldByName("DefaultQueryExecMode")
	if !ok || field.Type.Kind() != reflect.Int32 {
		return nil
	}
	mode := reflect.ValueOf(number).Convert(field.Type).Interface()
	if fmt.Sprint(mode) != name {
		return nil
	}
	return mode
}
