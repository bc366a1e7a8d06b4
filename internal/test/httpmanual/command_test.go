package httpmanual

import (
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/session"
)

func TestThePageOnTheCommand(t *testing.T) {
	checkPage(t, "command.md", map[string]setUp{"Names": tablesOnThePage})
}

func tablesOnThePage(t *testing.T, s *session.Session, check func(error)) http.Handler {
	_, rest, found := strings.Cut(readPage(t, "command.md"), "```sql\n")
	require.True(t, found)
	tables, _, _ := strings.Cut(rest, ";\n```")
	rows := []string{"INSERT INTO artist VALUES (1, 'The Gulls')", "INSERT INTO record VALUES (1, 1, 9.95)"}
	for _, statement := range append(strings.Split(tables, ";\n"), rows...) {
		_, err := s.DB().ExecContext(t.Context(), statement)
		check(err)
	}
	config := server.Config{Hosts: []string{"example.com"}, Logger: slog.New(slog.DiscardHandler)} // httptest's name for the host
	handler, err := server.Handler(t.Context(), s, config)
	check(err)
	return handler
}
