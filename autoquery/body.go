package autoquery

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
)

// readBody decodes the body. Its objects may have that many fields.
func (x *exchange) readBody(fields int) (body.Body, error) {
	r, limits := x.HTTP, &x.endpoint.limits
	if r.Body == nil || r.Body == http.NoBody {
		return body.Body{}, nil
	}
	if coding := r.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return body.Body{}, refusal(http.StatusUnsupportedMediaType, "", "the body must not be compressed")
	}
	if r.ContentLength > int64(limits.BodyBytes) {
		return body.Body{}, limits.bodyTooLarge()
	}
	data, err := io.ReadAll(http.MaxBytesReader(x.w, r.Body, int64(limits.BodyBytes)))
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return body.Body{}, (&Limits{BodyBytes: int(tooLarge.Limit)}).bodyTooLarge()
	} else if err != nil {
		return body.Body{}, badRequest(codeBody, "the body was cut short")
	}
	decoded, err := body.Decode(data, r.Header.Get("Content-Type"), body.Limits{Nesting: limits.BodyNesting, Items: limits.BatchItems, Fields: fields})
	var told *Error
	switch {
	case err == nil:
		return decoded, nil
	case errors.Is(err, body.ErrNesting):
		told = limits.bodyTooDeep()
	case errors.Is(err, body.ErrItems):
		told = limits.batchTooLong()
	case errors.Is(err, body.ErrFields):
		told = limits.tooManyArguments()
	case errors.Is(err, body.ErrType):
		told = refusal(http.StatusUnsupportedMediaType, "", "%v", err)
	default:
		told = badRequest(codeBody, "%v", err)
	}
	return body.Body{}, errors.Join(told, err)
}

// arguments returns those of the query string, and of the body of a POST.
func (x *exchange) arguments() ([]parse.Pair, error) {
	pairs := parse.Split(x.HTTP.URL.RawQuery)
	if x.HTTP.Method != http.MethodPost {
		return pairs, nil
	}
	decoded, err := x.readBody(x.endpoint.limits.Arguments)
	if err != nil || len(decoded.Items) == 0 && !decoded.Batch {
		return pairs, err
	}
	if decoded.Batch {
		return nil, badRequest(codeBody, "the arguments of a query are one JSON object, not an array")
	}
	if pairs = append(pairs, x.pairsOf(decoded.Items[0])...); len(pairs) > x.endpoint.limits.Arguments {
		return nil, x.endpoint.limits.tooManyArguments()
	}
	return pairs, nil
}

var errObject = errors.New("an argument cannot be a JSON object")

// pairsOf spells a body's fields as a query string would. Null is an empty value, and an array is a list.
func (x *exchange) pairsOf(fields []body.Field) []parse.Pair {
	pairs := make([]parse.Pair, len(fields))
	for i, f := range fields {
		pair := parse.Pair{Name: f.Name, Value: f.Text, Err: f.Err}
		switch {
		case f.IsNull():
			pair.Value = ""
		case f.IsArray():
			pair.Value, pair.Err = x.listOf(f)
			pair.List = true
		case f.IsObject():
			pair.Err = errObject
		}
		pairs[i] = pair
	}
	return pairs
}

func (x *exchange) listOf(f body.Field) (string, error) {
	members, err := f.Members(x.endpoint.limits.ListItems)
	if err != nil {
		return "", x.endpoint.limits.listTooLong()
	}
	items := make([]string, len(members))
	for i, member := range members {
		if member.IsNull() || member.IsArray() || member.IsObject() {
			return "", errors.New("the items of a list are strings, numbers or booleans")
		}
		items[i], err = member.Text, cmp.Or(err, member.Err)
	}
	if slices.Contains([]string{"include", "fields"}, strings.ToLower(f.Name)) {
		return strings.Join(items, ","), err // their items have a syntax of their own
	}
	return parse.JoinList(items), err
}
