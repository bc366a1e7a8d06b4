package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestGenPrintsTheModelThatTheManualShows(t *testing.T) {
	page, err := os.ReadFile("../../docs/command.md")
	require.NoError(t, err)
	block := func(language string) string {
		_, rest, found := strings.Cut(strings.ReplaceAll(string(page), "\r\n", "\n"), "```"+language+"\n")
		require.True(t, found, language)
		text, _, _ := strings.Cut(rest, "```")
		return text
	}
	db := testdb.New(t, testdb.SQLite)
	db.Exec(block("sql"))

	status, models, stderr := sesame(t, "gen", db.URL)
	require.Zero(t, status, stderr)
	assert.Contains(t, models, block("text"))
}
