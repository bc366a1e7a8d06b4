package value

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/mem"
)

var arrayEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// ArrayText writes encoded values as the text of a PostgreSQL array, which any driver can bind as one parameter.
// An item may itself be a []any.
func ArrayText(items []any) string {
	const perItem = 8
	size := 2 + perItem*len(items)
	for _, item := range items {
		text, _ := item.(string)
		size += len(text)
	}
	return mem.String(appendArray(make([]byte, 0, size), items))
}

func appendArray(b []byte, items []any) []byte {
	b = append(b, '{')
	for i, item := range items {
		if i > 0 {
			b = append(b, ',')
		}
		switch x := item.(type) {
		case nil:
			b = append(b, "NULL"...)
		case int64:
			b = strconv.AppendInt(b, x, 10)
		case []any:
			b = appendArray(b, x)
		case []byte:
			b = append(b, `"\\x`...)
			b = hex.AppendEncode(b, x)
			b = append(b, '"')
		case time.Time:
			b = strconv.AppendQuote(b, PostgresTime(x))
		case float64:
			b = appendFloat(b, x)
		default:
			b = appendElement(b, ToText(item))
		}
	}
	return append(b, '}')
}

func appendElement(b []byte, text string) []byte {
	if strings.IndexByte(text, '"') >= 0 || strings.IndexByte(text, '\\') >= 0 {
		text = arrayEscapes.Replace(text)
	}
	b = append(b, '"')
	b = append(b, text...)
	return append(b, '"')
}

// FromShownItems undoes what a response does to the items of an array, which encoding/json has read: bytes are in base64.
func FromShownItems(items []any, element Kind) error {
	for i, item := range items {
		switch x := item.(type) {
		case []any:
			if err := FromShownItems(x, element); err != nil {
				return err
			}
		case string:
			if element != Bytes {
				continue
			}
			data, err := base64.StdEncoding.DecodeString(x)
			if err != nil {
				return cannotRead(x, "base64")
			}
			items[i] = data
		}
	}
	return nil
}

// ArrayDecoder returns the decoder that reads a PostgreSQL array's text into a []any of the element kind.
func ArrayDecoder(element Kind) Decoder {
	return func(src any) (any, error) {
		text := ToText(src)
		if strings.HasPrefix(text, "[") { // explicit bounds: [0:1]={a,b}
			_, text, _ = strings.Cut(text, "=")
		}
		if items, rest, err := parseArray(text, element); err == nil && rest == "" {
			return items, nil
		}
		return AsStored(src), nil
	}
}

func parseArray(text string, element Kind) (items []any, rest string, err error) {
	rest, ok := strings.CutPrefix(text, "{")
	items = []any{}
	for ok && rest != "" && rest[0] != '}' {
		var item any
		if rest[0] == '{' {
			item, rest, err = parseArray(rest, element)
		} else {
			item, rest, err = parseElement(rest, element)
		}
		if err != nil {
			return nil, "", err
		}
		items = append(items, item)
		rest = strings.TrimPrefix(rest, ",")
	}
	if !ok || rest == "" {
		return nil, "", fmt.Errorf("%.40q is not an array", text)
	}
	return items, rest[1:], nil
}

func parseElement(text string, kind Kind) (item any, rest string, err error) {
	var element string
	if text[0] == '"' {
		var unquoted strings.Builder
		i := 1
		for ; i < len(text) && text[i] != '"'; i++ {
			if text[i] == '\\' && i+1 < len(text) {
				i++
			}
			unquoted.WriteByte(text[i])
		}
		element = unquoted.String()
		rest = text[min(i+1, len(text)):]
	} else {
		end := strings.IndexAny(text, ",}")
		if end < 0 {
			end = len(text)
		}
		element, rest = text[:end], text[end:]
		if element == "NULL" {
			return nil, rest, nil
		}
	}
	if kind == Bytes {
		item, err = hex.DecodeString(strings.TrimPrefix(element, `\x`))
		return item, rest, err
	}
	item, err = kind.Decoder()(element)
	return item, rest, err
}
