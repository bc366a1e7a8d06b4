package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// The content types of the files that Import takes. Add "; charset=windows-1252" for CSV in that code page.
const (
	CSV       = "text/csv"
	JSONLines = "application/jsonl"
)

// Import applies Create, Save, Update or Patch to each row of a file, in one transaction. Each Written has an ID, and no Result.
// If a row fails, nothing is written, and the Fields of the *Error have the lines and the columns.
//
//go:noinline
func (e Endpoint[T]) Import(ctx context.Context, action Action, contentType string, file io.Reader) ([]Written[T], error) {
	return allWritten[T](e.at.importFile(ctx, action, contentType, file))
}

func (a address) importFile(ctx context.Context, action Action, contentType string, file io.Reader) ([]json.RawMessage, error) {
	switch {
	case methods[action] == "", action == Delete:
		return nil, fmt.Errorf("client: %q is not an action of an import", action)
	case contentType == "", file == nil:
		return nil, errors.New("client: an import needs a file and its content type")
	}
	r, err := a.writeCall(ctx, action, nil, nil)
	if err != nil {
		return nil, err
	}
	r.contentType = contentType
	r.body, err = io.ReadAll(file)
	if err != nil {
		return nil, fmt.Errorf("client: reading the file to import: %w", err)
	}
	body, err := a.client.send(ctx, r)
	if err != nil {
		return nil, err
	}
	var answers []json.RawMessage
	if json.Unmarshal(body, &answers) != nil {
		return nil, notAutoQuery(body)
	}
	return answers, nil
}
