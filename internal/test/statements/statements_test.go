package statements

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/feature"
	"github.com/uptrace/bun/dialect/mssqldialect"
	"github.com/uptrace/bun/dialect/mysqldialect"
	"github.com/uptrace/bun/dialect/pgdialect"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

var update = flag.Bool("update", false, "rewrite the files in testdata")

func TestEachChainHasItsRecordedSQL(t *testing.T) {
	for name, dialect := range map[string]schema.Dialect{
		"sqlite":    sqlitedialect.New(),
		"postgres":  pgdialect.New(),
		"mysql":     serverless{Dialect: mysqldialect.New()},
		"mariadb":   serverless{mysqldialect.New(), feature.InsertReturning | feature.CreateIndexIfNotExists},
		"sqlserver": serverless{Dialect: mssqldialect.New()},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRecorder(t, dialect)
			r.conditions()
			r.relations()
			r.shapes()
			r.writes()
			r.guarded()
			r.relationWrites()
			r.inserts()
			r.returning()
			r.sources()
			r.functions()
			r.windows()

			path := filepath.Join("testdata", name+".sql")
			if *update {
				require.NoError(t, os.WriteFile(path, []byte(r.text.String()), 0o644))
			}
			recorded, err := os.ReadFile(path)
			require.NoError(t, err)
			require.Equal(t, string(recorded), r.text.String(), "if the change is meant, run this package's tests with -update")
		})
	}
}

// serverless is a dialect that does not ask its server for its version. It is told the features that the answer would add.
type serverless struct {
	schema.Dialect
	added feature.Feature
}

func (serverless) Init(*sql.DB) {}

func (d serverless) Features() feature.Feature { return d.Dialect.Features() | d.added }

// noServer never connects. Query hooks still see each statement that is tried.
type noServer struct{}

var errNoServer = errors.New("no server")

func (noServer) Connect(context.Context) (driver.Conn, error) { return nil, errNoServer }
func (noServer) Open(string) (driver.Conn, error)             { return nil, errNoServer }
func (noServer) Driver() driver.Driver                        { return noServer{} }

// recorder writes down each chain's name, and its SQL or the reason why it has none.
type recorder struct {
	ctx           context.Context
	plain, guards *session.Session
	log           testdb.Log
	text          strings.Builder
}

func newRecorder(t *testing.T, dialect schema.Dialect) *recorder {
	db := bun.NewDB(sql.OpenDB(noServer{}), dialect)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	db.RegisterModel((*BookTag)(nil))
	r := &recorder{ctx: t.Context()}
	var err error
	r.plain, err = session.New(db, session.WithQueryHook(&r.log))
	require.NoError(t, err)
	r.guards, err = session.New(db, append(guards(), session.WithQueryHook(&r.log))...)
	require.NoError(t, err)
	return r
}

type query interface {
	ToSQL(context.Context) (string, []any, error)
}

// read records a query with its arguments.
func (r *recorder) read(name string, q query) {
	text, args, err := q.ToSQL(r.ctx)
	if err != nil {
		r.refused(name, err)
		return
	}
	text, order := renumbered(text)
	fmt.Fprintf(&r.text, "-- %s\n%s\n", name, text)
	spelled := make([]string, len(args))
	for i, arg := range args {
		if order != nil {
			arg = args[order[i]-1]
		}
		spelled[i] = fmt.Sprintf("%#v", arg)
	}
	if len(args) > 0 {
		fmt.Fprintf(&r.text, "-- with %s\n", strings.Join(spelled, ", "))
	}
	r.text.WriteString("\n")
}

// sent records the first statement that a terminal method tried to send.
func (r *recorder) sent(name string, err error) {
	tried := r.log.Take()
	if !errors.Is(err, errNoServer) {
		r.refused(name, err)
		return
	}
	if len(tried) == 0 {
		tried = []string{"BEGIN"}
	}
	text, _ := renumbered(tried[0])
	fmt.Fprintf(&r.text, "-- %s\n%s\n\n", name, text)
}

func (r *recorder) refused(name string, err error) {
	fmt.Fprintf(&r.text, "-- %s\n-- refused: %v\n\n", name, err)
}

func errorOf[T any](_ T, err error) error { return err }

var numberedParameter = regexp.MustCompile(`(\$|@p)(\d+)`)

// renumbered numbers parameters as they first appear, since no other order means anything different.
// It also returns their old numbers in that order.
func renumbered(text string) (string, []int) {
	var order []int
	text = numberedParameter.ReplaceAllStringFunc(text, func(parameter string) string {
		parts := numberedParameter.FindStringSubmatch(parameter)
		number, _ := strconv.Atoi(parts[2])
		if !slices.Contains(order, number) {
			order = append(order, number)
		}
		return parts[1] + strconv.Itoa(slices.Index(order, number)+1)
	})
	return text, order
}
