package autoquery

import (
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/value"
)

// parseRead parses a read. Only a POST has arguments in its body.
func (x *exchange) parseRead() (request plan.Request, err error) {
	request = x.parseURL()
	request.Format = render.Format(x.match.Extension)
	request.Accept = strings.Join(x.HTTP.Header.Values("Accept"), ",")
	if x.HTTP.Method == http.MethodPost {
		request.Body, err = x.parseBody(body.Decode, x.endpoint.limits().Arguments)
	}
	return request, err
}

func (x *exchange) parseWrite() (request plan.Request, err error) {
	request = x.parseURL()
	request.BatchOnly = strings.HasSuffix(x.match.Route.Pattern, batchSuffix)
	request.Memory = x.memory
	decode := body.Decode
	if request.Key == nil && x.Action != Delete {
		decode = body.DecodeOrImport
	}
	request.Body, err = x.parseBody(decode, plan.MostWriteFields(&x.endpoint.spec, x.endpoint.limits()))
	return request, err
}

// unpackQuery spells out the long values that a link to the next page has packed. It leaves the caller's request as it is.
func (x *exchange) unpackQuery() error {
	limits, sent := x.endpoint.limits(), x.HTTP.URL.RawQuery
	query, err := parse.Unpack(sent, limits.QueryBytes)
	if err != nil {
		return limits.QueryTooLong()
	}
	if query != sent {
		x.HTTP = x.HTTP.Clone(x.Context())
		x.HTTP.URL.RawQuery = query
	}
	return nil
}

// parseURL reads the query string and the path. An item route has the endpoint's own variables, and then the key.
func (x *exchange) parseURL() plan.Request {
	request := plan.Request{Query: parse.Split(x.HTTP.URL.RawQuery)}
	variables := x.endpoint.spec.Variables
	for i, text := range x.match.Values {
		if i < len(variables) {
			request.Variables = append(request.Variables, parse.Pair{Name: variables[i], Value: text, Err: value.CheckText(text)})
		} else {
			request.Key = append(request.Key, text)
		}
	}
	return request
}

// parseBody reads and decodes the body, in which each item may have mostFields fields.
func (x *exchange) parseBody(decode func([]byte, string, body.Limits) (body.Body, error), mostFields int) (body.Body, error) {
	if x.HTTP.Body == nil || x.HTTP.Body == http.NoBody {
		return body.Body{}, nil
	}
	data, err := x.readBody()
	if err != nil {
		return body.Body{}, err
	}
	limits := x.endpoint.limits()
	bounds := body.Limits{Nesting: limits.BodyNesting, Items: limits.BatchItems, Fields: mostFields}
	decoded, err := decode(data, x.HTTP.Header.Get("Content-Type"), bounds)
	if err != nil {
		return body.Body{}, errors.Join(plan.BodyProblem(err, limits), err) // err may say which item of a batch is at fault
	}
	return decoded, nil
}

func (x *exchange) readBody() ([]byte, error) {
	r, limits := x.HTTP, x.endpoint.limits()
	coding := r.Header.Get("Content-Encoding")
	if coding != "" && !strings.EqualFold(coding, "identity") {
		return nil, refusal(http.StatusUnsupportedMediaType, "", "the body must not be compressed")
	}
	if r.ContentLength > int64(limits.BodyBytes) {
		return nil, limits.BodyTooLarge()
	}
	data, err := io.ReadAll(http.MaxBytesReader(x.w, r.Body, int64(limits.BodyBytes)))
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		passed := plan.Limits{BodyBytes: int(tooLarge.Limit)} // middleware may have set a lower limit than the endpoint's
		return nil, passed.BodyTooLarge()
	}
	if err != nil {
		return nil, refusal(http.StatusBadRequest, plan.CodeBody, "the body was cut short")
	}
	return data, nil
}
