package openapi

import "github.com/sesame-orm/sesame/autoquery/internal/apidesc"

var importFiles = content{
	"text/csv":          {&schema{Type: "string", Description: "A header with the names of the fields, then a line for each row."}},
	"application/jsonl": {&schema{Type: "string", Description: "A JSON object on each line."}},
}

const importNote = "A file in CSV or JSON Lines is a batch, all or nothing. Its response is an array, with a null `result` for each row."

// addImports lets an operation take a file in place of JSON.
func addImports(op *operation, w apidesc.Write) {
	if w.Action == "delete" {
		return
	}
	op.Body.Description = importNote
	for mediaType, file := range importFiles {
		op.Body.Content[mediaType] = file
	}
}

const relationNote = "The new set of links; without it they stay. A key alone links a row, other fields patch it, and no key creates one."

func relationSchema(r apidesc.WritableRelation) *schema {
	item := bodySchema(apidesc.Write{Fields: r.Fields}, true)
	return &schema{Type: "array", Items: item, Nullable: true, Description: relationNote}
}
