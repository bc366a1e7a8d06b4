package check_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
	"github.com/sesame-orm/sesame/softdelete"
)

func allowAll(context.Context) (session.Cond, error) { return session.Cond{}, nil }

func firstTenant(context.Context) (int64, error) { return 1, nil }

func TestTheModelsOfOptionsAreChecked(t *testing.T) {
	type Country struct{ ID int64 }
	type Draft struct {
		ID   int64
		Gone bool `bun:"-"`
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := db.Session(
			session.Filter[Author]("famous", allowAll), session.Policy[Label](session.Rules{}), session.Shared[Country](),
			softdelete.Flag(&fluent.Fields[Draft]().Gone),
		)
		assertProblems(t, s.Check(t.Context()),
			`Filter[Author]("famous"): Author needs the table`, "Policy[Label]: Label needs the table", "Draft needs the table",
			"Shared[Country]: Country needs the table", "Gone is not a column")
	})
}

func TestAFiltersColumnMustBeInSomeTable(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE notes (tenant_id bigint, region varchar(9))")
		right := db.Session(session.Tenant("TenantID", firstTenant), session.ColumnFilter("near", "region", allowAll))
		require.NoError(t, right.Check(t.Context()))
		wrong := db.Session(session.Tenant("tenant", firstTenant), session.ColumnFilter("near", "regoin", allowAll))
		assertProblems(t, wrong.Check(t.Context()), `Tenant("tenant"): no table has`, `did you mean "region"?`)
	})
}

func TestASharedTableHasNoTenantColumn(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Author)(nil), (*Label)(nil))
		db.Exec("ALTER TABLE labels ADD tenant_id bigint") // the struct has no field for it
		s := db.Session(session.Shared[Author](), session.Shared[Label](), session.Tenant("tenant_id", firstTenant))
		assertProblems(t, s.Check(t.Context()), `Shared[Label]: the table "labels" has the tenant column`)
	})
}

func TestAPolicyNeedsAnEngineWithTransactions(t *testing.T) {
	db := testdb.New(t, testdb.MySQL)
	db.Create((*Author)(nil), (*Label)(nil))
	db.Exec("ALTER TABLE labels ENGINE = MyISAM") // it has no policy
	s := db.Session(session.Policy[Author](session.Rules{}), session.Filter[Label]("all", allowAll))
	require.NoError(t, s.Check(t.Context()))
	engines := []string{"MyISAM", "MEMORY"}
	if !db.IsMySQLItself() {
		engines = append(engines, "Aria")
	}
	for _, engine := range engines {
		db.Exec("ALTER TABLE authors ENGINE = " + engine)
		assertProblems(t, s.Check(t.Context()), `Policy[Author]: the table "authors" has the engine `+engine)
	}
}
