package body

import (
	"bytes"
	"encoding/json"
	"fmt"
)

func decodeLines(text []byte, limits Limits) (*Import, error) {
	count := 0
	for _, line := range lines(text) {
		if len(bytes.TrimSpace(line)) > 0 {
			count++
		}
	}
	if count > limits.Items {
		return nil, ErrItems
	}
	rows := func(yield func(Row) bool) {
		for number, line := range lines(text) {
			line = bytes.TrimSpace(line)
			if len(line) == 0 {
				continue
			}
			fields, err := decodeLine(line, limits)
			if !yield(Row{Line: number, Fields: fields, Err: err}) {
				return
			}
		}
	}
	return &Import{Rows: rows}, nil
}

func decodeLine(line []byte, limits Limits) ([]Field, error) {
	if err := precheck(line, limits.Nesting); err != nil {
		return nil, err
	}
	if !json.Valid(line) {
		return nil, fmt.Errorf("each line must be one whole JSON object: %w", json.Unmarshal(line, new(json.RawMessage)))
	}
	object := Field{JSON: line}
	if !object.IsObject() {
		return nil, errNoObject
	}
	return object.Members(limits.Fields)
}
