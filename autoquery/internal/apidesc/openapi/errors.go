package openapi

var failures = map[string]string{
	"BadRequest": "Bad input, or a limit was passed. `errors` lists every bad argument or field.",
	"NotFound":   "There is no such row, or the caller cannot see it.",
	"Conflict":   "A duplicate key, a broken foreign key, a stale version, or a clash with another transaction.",
	"Error":      "401 or 403: refused. 413 or 414: too large. 500: a fault. 503: the database cannot be reached. 504: timed out.",
}

func failure(name string) response { return response{Ref: "#/components/responses/" + name} }

// addErrors comes first, so that these names are the same in every document.
func (b *builder) addErrors() {
	field := b.define("ResponseError", &schema{
		Type: "object", Required: []string{"errorCode", "fieldName", "message"},
		Properties: properties{
			{"errorCode", text}, {"fieldName", text}, {"message", text},
			{"line", &schema{Type: "integer", Description: "In an import, where the row starts, from 1."}},
			{"column", &schema{Type: "integer", Description: "In CSV, the cell's position, from 1."}},
		},
	})
	meta := &schema{Type: "object", Additional: text, Description: "`AutoBatchIndex` is the position of the item that made a batch fail."}
	status := b.define("ResponseStatus", &schema{
		Type: "object", Required: []string{"errorCode", "message", "errors"},
		Properties: properties{{"errorCode", text}, {"message", text}, {"errors", arrayOf(field)}, {"meta", meta}},
	})
	body := b.define("ErrorResponse", &schema{Type: "object", Required: []string{"responseStatus"}, Properties: properties{{"responseStatus", status}}})
	for name, description := range failures {
		b.Components.Responses[name] = response{Description: description, Content: jsonOf(body)}
	}
}
