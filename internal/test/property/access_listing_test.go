package property

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"strings"
)

// listing is the response to a read.
type listing struct {
	Results []record
	Total   *int
	Meta    record
}

func readListing(w *httptest.ResponseRecorder, isCSV bool) (listing, error) {
	page := listing{Results: []record{}, Meta: record{}}
	if isCSV {
		lines, err := csv.NewReader(w.Body).ReadAll()
		for i := 1; i < len(lines); i++ {
			row := record{}
			for at, name := range lines[0] {
				row[name] = lines[i][at]
			}
			page.Results = append(page.Results, row)
		}
		return page, err
	}
	if err := json.Unmarshal(w.Body.Bytes(), &page); err != nil {
		return page, err
	}
	text, hasTop := page.Meta["top"].(string)
	if !hasTop {
		return page, nil
	}
	var groups []record
	err := json.Unmarshal([]byte(text), &groups)
	page.Meta["top"] = unordered(groups)
	return page, err
}

func (l listing) comparable(e *entity) record {
	var results any = l.Results
	if e.keys == nil {
		results = unordered(results)
	}
	return record{"results": results, "total": l.Total, "meta": l.Meta}
}

func nextPage(w *httptest.ResponseRecorder) string {
	link, _, _ := strings.Cut(w.Header().Get("Link"), ">")
	return strings.TrimPrefix(link, "<")
}

// asText spells values as CSV and meta do.
func (r record) asText() record {
	spelt := record{}
	for name, value := range r {
		spelt[name] = ""
		if value != nil {
			spelt[name] = fmt.Sprint(value)
		}
	}
	return spelt
}
