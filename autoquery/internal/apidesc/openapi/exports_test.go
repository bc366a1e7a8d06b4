package openapi_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// Clients such as openapi-fetch type an operation's result as the union of all that its 2xx responses may hold.
func TestAnOperationSucceedsWithOneMediaType(t *testing.T) {
	c := load(t, newShop(t, testdb.New(t, testdb.SQLite)), "", "staff")
	for _, item := range c.Paths.Map() {
		for _, op := range item.Operations() {
			mediaTypes := map[string]bool{}
			for status, response := range op.Responses.Map() {
				if !strings.HasPrefix(status, "2") {
					continue
				}
				for mediaType := range response.Value.Content {
					mediaTypes[mediaType] = true
				}
			}
			assert.Len(t, mediaTypes, 1, op.OperationID)
		}
	}
}

func TestExportsFitTheDocument(t *testing.T) {
	c := load(t, newShop(t, testdb.New(t, testdb.SQLite)), "", "")
	for line, holds := range map[string]string{
		"/records.csv?titleContains=melt": "id,title",
		"/records.jsonl":                  "}\n{",
		"/bands/1/records.csv":            "Meltwater",
		"/api/Sleeves.jsonl":              `"bandName":null`,
	} {
		assert.Contains(t, c.expect(200, "GET "+line, ""), holds, line)
	}
	c.expect(400, "GET /records.csv?nmae=1", "")
	assert.Equal(t, "QueryRecordAsCSV", c.Paths.Value("/records.csv").Get.OperationID)
	assert.Contains(t, c.Paths.Value("/records.csv").Get.Responses.Status(200).Value.Content, "text/csv")
	assert.Contains(t, c.Paths.Value("/records.jsonl").Get.Responses.Status(200).Value.Content, "application/jsonl")
	assert.Subset(t, c.arguments("/records.csv"), []string{"take", "orderBy", "fields", "titleContains"})
}
