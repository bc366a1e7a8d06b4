package body

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/value"
)

func importedRows(data, contentType string) ([]Row, error) {
	b, err := DecodeOrImport([]byte(data), contentType, limits)
	if err != nil || b.Import == nil {
		return nil, err
	}
	return slices.Collect(b.Import.Rows), nil
}

func FuzzImport(f *testing.F) {
	for _, data := range []string{
		"a,b\n1,2\n", "sep=;\r\na;b;;\r\n\"x\"\"\r\ny\";0,5;;\r\n;;;\r\n", "a\tb\r1\t\"\"\r", "a\n\"\"\n", "a, b\n1, \"2\" \n", "\"a", "a,b;c",
		"sep=", "\"sep=|\"\n", "a,b\n1\n1,2,3\n", "\xff\xfea\x00\n\x00", "a\n\xe9", "{\"a\":1}\n\n[]\n{\"a\":\"\\ud83d\"}", "[{}]", "",
	} {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		for _, contentType := range []string{"text/csv", "application/jsonl", "text/csv; charset=windows-1252"} {
			rows, _ := importedRows(data, contentType)
			require.LessOrEqual(t, len(rows), limits.Items)
			line := 0
			for _, row := range rows {
				require.Greater(t, row.Line, line)
				line = row.Line
				require.LessOrEqual(t, len(row.Fields), limits.Fields)
				for _, field := range row.Fields {
					require.True(t, field.Err != nil || value.CheckText(field.Text) == nil, "%q", field.Text)
				}
			}
		}
		if value.CheckText(data) != nil {
			return
		}
		// Any text comes back from a cell that encoding/csv has written, with any separator and in UTF-16 too.
		for _, separator := range separators {
			var file bytes.Buffer
			w := csv.NewWriter(&file)
			w.Comma = separator
			require.NoError(t, w.WriteAll([][]string{{"a", "b"}, {data, "x"}, {"y", "z"}}))
			for _, saved := range []string{file.String(), inUTF16("\ufeff"+file.String(), binary.LittleEndian)} {
				rows, err := importedRows(saved, "text/csv")
				require.NoError(t, err)
				require.Len(t, rows, 2)
				require.Equal(t, data, rows[0].Fields[0].Text)
				breaks := strings.Count(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(data), "\n")
				require.Equal(t, 3+breaks, rows[1].Line)
			}
		}
	})
}
