package property

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// httpBatch is a batch or an import. Few of them succeed, so among other writes a draw would seldom keep one.
func (st *stage) httpBatch(d dice) deed {
	for {
		if write := st.httpWrite(d); write.kind == "batch" || write.kind == "import" {
			return write
		}
	}
}

// asCSV turns a batch into an imported file, and gives each item the columns of its header. It returns "" if it cannot.
// Read-only columns are left out, since an import has rules of its own for those.
func (w *submission) asCSV() string {
	header := keep(slices.Sorted(maps.Keys(w.items[0].with(w.items[1]))), func(column string) bool {
		isSetByServer := column == "tenant" && w.stage.guards.hasTenants || column == w.endpoint.variable
		isUndeclared := w.endpoint.declares && !slices.Contains(docFormColumns, column)
		return w.table.isKey(column) || !isSetByServer && !isUndeclared
	})
	lines := []string{strings.Join(header, ",")}
	var items []record
	for _, item := range w.items {
		items = append(items, item.only(header))
		var cells []string
		for _, column := range header {
			cells = append(cells, fmt.Sprint(item.only(header).asText()[column]))
		}
		if strings.Join(cells, "") == "" { // an empty line is passed over
			return ""
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	w.items, w.isImport = items, true
	return strings.Join(lines, "\n")
}

// contentType tells the two kinds of body apart.
func contentType(body string) string {
	if strings.ContainsAny(body, "{[") {
		return "application/json"
	}
	return "text/csv"
}
