package autoquery_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Priority int

var priorityNames = []string{"low", "high"}

func (p Priority) MarshalText() ([]byte, error) { return []byte(priorityNames[p]), nil }

func (p *Priority) UnmarshalText(text []byte) error {
	*p = Priority(slices.Index(priorityNames, string(text)))
	if *p < 0 {
		return fmt.Errorf("use one of %v", priorityNames)
	}
	return nil
}

type Place struct {
	City string
	Zip  string `json:"postcode"`
}

type Member struct {
	ID       int64 `bun:",pk,autoincrement"`
	TenantID int64 `json:"-"`
	Name     string
	Email    string `bun:",unique"`
	Password string `json:"-"`
	Home     Place  `bun:"embed:home_"`

	Tickets []Ticket `bun:"rel:has-many,join:id=member_id"`
}

type Ticket struct {
	ID        int64 `bun:",pk,autoincrement"`
	TenantID  int64
	MemberID  int64
	Title     string
	Note      *string
	Priority  Priority
	Flags     int16
	Format    string
	Open      bool  `bun:"is_open,default:true"`
	Points    int64 `bun:",default:5"`
	Tags      []string
	Due       *time.Time
	Author    string
	Version   int64     `sesame:"version"`
	DeletedAt time.Time `bun:",soft_delete,nullzero" json:"-"`

	Member *Member `bun:"rel:belongs-to,join:member_id=id"`
}

func (t *Ticket) Validate() error {
	if t.Title == "" {
		return fmt.Errorf("a ticket needs a title")
	}
	return nil
}

type tenantKey struct{}

func currentTenant(ctx context.Context) (int64, error) {
	if tenant, ok := ctx.Value(tenantKey{}).(int64); ok && tenant != 0 {
		return tenant, nil
	}
	return 0, autoquery.ErrUnauthorized
}

// helpDesk holds tickets 1 to 4 of tenant 1, the deleted ticket 5, and ticket 6 of tenant 2, which refers to member 1.
// Ticket 4 refers to tenant 2's member.
func helpDesk(db *testdb.DB, opts ...session.Option) *session.Session {
	db.Create((*Member)(nil), (*Ticket)(nil))
	due := time.Date(2024, 1, 31, 10, 0, 0, 0, time.UTC)
	db.Seed(&[]Member{
		{TenantID: 1, Name: "Ann", Email: "ann@a.test", Password: "zebra-secret", Home: Place{"Oslo", "0150"}},
		{TenantID: 1, Name: "Bob", Email: "bob@a.test", Password: "apple-secret", Home: Place{"Rome", "00100"}},
		{TenantID: 2, Name: "Foreign", Email: "eve@b.test", Password: "mango-secret"},
	})
	for _, ticket := range []Ticket{
		{TenantID: 1, MemberID: 1, Title: "Éclair 100%", Note: new("a,b"), Priority: 1, Flags: 3, Format: "pdf", Points: 1, Tags: []string{"red"}, Due: &due},
		{TenantID: 1, MemberID: 1, Title: "=cmd()", Flags: 2, Points: 2},
		{TenantID: 1, MemberID: 2, Title: "a_c", Note: new(""), Points: 9007199254740993},
		{TenantID: 1, MemberID: 3, Title: "abc", Points: 2},
		{TenantID: 1, MemberID: 1, Title: "Deleted", DeletedAt: due},
		{TenantID: 2, MemberID: 1, Title: "Foreign"},
	} {
		ticket.Version = 1
		db.Seed(&ticket)
	}
	return db.Session(append(opts, session.Tenant("tenant_id", currentTenant))...)
}

func anyone(*autoquery.Request) error { return nil }

var quiet = autoquery.Logger(slog.New(slog.DiscardHandler))

// caller sends requests as one tenant.
type caller struct {
	t       *testing.T
	handler http.Handler
	tenant  int64
}

type reply struct {
	*httptest.ResponseRecorder
	Offset         int
	Total          *int
	Results        []map[string]any
	Meta           map[string]string
	Next           string
	ID             any
	Result         map[string]any
	Count          int
	ResponseStatus struct {
		ErrorCode, Message string
		Errors             []struct{ ErrorCode, FieldName, Message string }
		Meta               map[string]string
	}
}

// send checks the status. Headers come as name, value, name, value.
func (c caller) send(status int, method, url, body string, headers ...string) reply {
	c.t.Helper()
	request := httptest.NewRequestWithContext(context.WithValue(c.t.Context(), tenantKey{}, c.tenant), method, url, strings.NewReader(body))
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	r := reply{ResponseRecorder: httptest.NewRecorder()}
	c.handler.ServeHTTP(r.ResponseRecorder, request)
	require.Equal(c.t, status, r.Code, "%s %.200s: %.600s", method, url, r.Body)
	if strings.HasPrefix(r.Header().Get("Content-Type"), "application/json;") && strings.HasPrefix(r.text(), "{") {
		decoder := json.NewDecoder(bytes.NewReader(r.Body.Bytes()))
		decoder.UseNumber()
		require.NoError(c.t, decoder.Decode(&r), r.text())
	}
	return r
}

func (c caller) get(url string) reply {
	c.t.Helper()
	return c.send(http.StatusOK, http.MethodGet, url, "")
}

// try returns the status and body of a GET.
func (c caller) try(url string) string {
	w := httptest.NewRecorder()
	c.handler.ServeHTTP(w, httptest.NewRequestWithContext(context.WithValue(c.t.Context(), tenantKey{}, c.tenant), http.MethodGet, url, nil))
	return fmt.Sprint(w.Code, " ", w.Body)
}

// refused returns the message of a 400.
func (c caller) refused(url string) string {
	c.t.Helper()
	return c.send(http.StatusBadRequest, http.MethodGet, url, "").ResponseStatus.Message
}

// all follows the next links, and returns a column's values with the links.
func (c caller) all(url, column string) (values string, links []string) {
	c.t.Helper()
	for url != "" {
		r := c.get(url)
		values = strings.TrimSpace(values + " " + r.column(column))
		url = r.Next
		if url != "" {
			require.Equal(c.t, "<"+url+`>; rel="next"`, r.Header().Get("Link"))
			links = append(links, url)
		}
	}
	return values, links
}

func (r reply) text() string { return r.Body.String() }

// column returns a column's values with spaces between them.
func (r reply) column(name string) string {
	values := make([]string, len(r.Results))
	for i, row := range r.Results {
		values[i] = fmt.Sprint(row[name])
	}
	return strings.Join(values, " ")
}

func (r reply) ids() string { return r.column("id") }

// related returns a column's values in the rows of a to-many relation, with each parent's in brackets.
func (r reply) related(relation, column string) (text string) {
	for _, row := range r.Results {
		var values []any
		for _, child := range row[relation].([]any) {
			values = append(values, child.(map[string]any)[column])
		}
		text += fmt.Sprint(values)
	}
	return text
}
